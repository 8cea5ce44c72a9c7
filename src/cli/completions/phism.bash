# Completion for phism in bash. The commands, options and presets come from the program.
_phism() {
    local program=${COMP_WORDS[0]} current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
    local command=${COMP_WORDS[1]} words=
    if ((COMP_CWORD == 1)); then
        words=$("$program" --help | sed -n '/^Commands/,/^$/s/^  \([a-z]*\) .*/\1/p')
    elif [[ $current == -* ]]; then
        words=$("$program" "$command" --help 2>/dev/null | sed -n 's/^  ... \(--[a-z-]*\).*/\1/p')
    else
        case $previous in
        --bits) words='16 24 float' ;;
        --format) words='wav flac aiff raw ogg opus mp3' ;;
        --labels) [[ $command == batch ]] && words='txt csv json' ;;
        --beats | --regions) [[ $command == batch ]] && words=txt ;;
        --model) words='dense modal bar shaker whistle' ;;
        --noise) words='white pink' ;;
        --to) words='text json jsonl csv midi' ;;
        --fps) words='23.976 24 25 29.97 29.97df 30 48 50 59.94 59.94df 60' ;;
        --family) words='kit hand step object prop foley ambience acoustic bells blocks cymbals drums keyboards places props shakers steps things whistles' ;;
        --search) ;;
        --score | --through) words=$("$program" presets 2>/dev/null | cut -d' ' -f1) ;;
        --room) words='room hall outdoors tube drum-shell none' ;;
        -o | --output | -d | --directory | --manifest | --record | --stems | --sfz | --page | --credits) ;;
        *)
            if [[ ($command == sound || $command == modes) && $COMP_CWORD -gt 2 ]]; then
                words=$("$program" presets "${COMP_WORDS[2]}" 2>/dev/null |
                    sed -n '/^parameter/,/^$/{/^parameter/d;s/^\([a-z_]*\) .*/\1=/p;}')
                compopt -o nospace 2>/dev/null
            elif [[ $command == sound || $command == modes || $command == presets || $command == batch ]]; then
                words=$("$program" presets 2>/dev/null | cut -d' ' -f1)
                [[ $command == batch ]] && compopt -o plusdirs 2>/dev/null
            fi
            ;;
        esac
    fi
    # Not compgen -W, which would expand what a preset's name holds.
    local word
    COMPREPLY=()
    while read -r word; do
        [[ $word && $word == "$current"* ]] && COMPREPLY+=("$word")
    done <<<"${words// /$'\n'}"
    return 0
}
complete -o default -F _phism phism
