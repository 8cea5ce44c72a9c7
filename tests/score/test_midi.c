/* MIDI files, against mido and against what their own texts say. */
#include "support/measure.h"

/* `tracks` is Python for a list of lists of mido's messages, with M for one and T for a tempo. */
static void write_midi(const char *settings, const char *tracks) {
    write_file(
        "make.py",
        format("from mido import Message, MetaMessage, MidiFile, MidiTrack\nM = Message\n"
               "def N(note, time=0, **more): return M('note_on', note=note, time=time, "
               "**{'velocity': 127, **more})\n"
               "def C(control, value, time=0, **more): return M('control_change', control=control, "
               "value=value, time=time, **more)\n"
               "def P(program): return M('program_change', program=program - 1)\n"
               "def T(tempo, time=0): return MetaMessage('set_tempo', tempo=tempo, time=time)\n"
               "MidiFile(tracks=[MidiTrack(track) for track in %s], %s).save('a.mid')\n",
               tracks, settings));
    must("/usr/bin/python3 make.py");
}

static const char *events_of(const char *words) {
    return must("phism score -q %s | grep '^[0-9]'", words);
}

static void link_public_suite(void) {
    must("ln -s '%s'/*.mid .", need_shared("midi"));
}

/* For every MIDI file in the folder. */
static void assert_times_agree_with_mido(void) {
    write_file("check.py",
               "import glob, json, mido, subprocess\nchecked = 0\nfor name in glob.glob('*.mid'):\n"
               "    try: messages = list(mido.MidiFile(name))\n    except Exception: continue\n"
               "    now, wanted = 0, []\n    for m in messages:\n        now += m.time\n"
               "        if m.type == 'note_on' and m.velocity: wanted.append(now)\n"
               "    if not wanted: continue\n"
               "    events = json.loads(subprocess.check_output(['phism', 'score', '-q', "
               "'--expand', '--to', 'json', name]))['events']\n"
               "    got = [e['time'] for e in events if e.get('amount')]\n"
               "    assert len(got) == len(wanted) and all(abs(a - b) < 1e-6 for a, b in zip(got, "
               "wanted)), name\n"
               "    checked += 1\nassert checked\n");
    must("/usr/bin/python3 check.py");
}

TEST(note_times_agree_with_mido) {
    write_midi(
        "", "[[T(400000), T(731707, 333), T(250000, 1000)], [N(60 + n, 97) for n in range(30)]]");
    assert_times_agree_with_mido();
}

TEST(the_public_suites_note_times_agree_with_mido) {
    link_public_suite();
    assert_times_agree_with_mido();
}

TEST(the_public_suite_does_what_its_texts_say) {
    link_public_suite();
    must("scale=$(phism score -q test-c-major-scale.mid | grep strike)\n"
         "test \"$(echo $(echo \"$scale\" | cut -d' ' -f4))\" = 'C4 D4 E4 F4 G4 A4 B4 C5'\n"
         "for name in corrupt-file-{extra,missing}-byte non-midi-track "
         "running-status-{metaevent,sysex} vlq-{2,3,4}-byte smpte-offset; do\n"
         "  test \"$(phism score -q test-$name.mid | grep strike)\" = \"$scale\"; done\n"
         "last() { phism score -q test-2-tracks-type-$1.mid --to json | jq '[.events[] | "
         "select(.amount) | .time] | max'; }\n"
         "test $(last 0) = $(last 1); jq -en \"$(last 2) > 1.9 * $(last 1)\"\n"
         "phism render test-all-gm-percussion.mid --strict -o a.wav\n"
         "phism score -q test-rpn-00-00-pitch-bend-range.mid > bends; for range in 2 0.5 12 24 36; "
         "do grep -q \"transpose=-$range$\" bends; done");
    ASSERT_HAS(shell("phism check test-corrupt-file-missing-byte.mid").err, "is cut short");
    const char *refused[][2] = {{"empty", "has no notes"},
                                {"silence-end-of-track", "has no notes"},
                                {"empty-file", "not a MIDI file"},
                                {"not-a-midi-file", "not a MIDI file"}};
    for (size_t r = 0; r < COUNT_OF(refused); r++) {
        Run run = shell("phism render test-%s.mid -o a.wav", refused[r][0]);
        ck_assert_int_eq(run.status, 2);
        ASSERT_HAS(run.err, refused[r][1]);
    }
}

TEST(smpte_time_ignores_the_tempo) {
    write_midi("ticks_per_beat=-25 * 256 + 40", "[[P(13), T(100000), N(60, 1500)]]");
    ck_assert_str_eq(events_of("a.mid"), "1.5 ch1-marimba-studio strike C4 1\n");
}

TEST(a_file_cut_anywhere_plays_what_it_has) {
    write_midi("", "[[P(13), N(60), N(62, 480), N(64, 480), C(7, 90, 10)]]");
    must("head -c -9 a.mid > b.mid; phism score b.mid 2> err | grep -c strike | grep -x 2; grep -q "
         "'cut short' err\n"
         "for size in $(seq 4 $(stat -c %%s a.mid)); do head -c $size a.mid | phism check -q - 2> "
         "/dev/null || [ $? = 2 ]; done");
}

TEST(note_off_damps_only_what_has_dampers_and_the_pedal_holds_it_back) {
    const char *notes =
        "N(60), N(60, 480, velocity=0), C(64, 127), N(62), N(62, 480, velocity=0), C(64, 0, 480)]]";
    write_midi("", format("[[P(12), %s", notes));
    ck_assert_str_eq(
        events_of("a.mid"),
        "0 ch1-vibraphone-studio strike C4 1\n0.5 ch1-vibraphone-studio damp C4 over=0.08\n"
        "0.5 ch1-vibraphone-studio strike D4 1\n1.5 ch1-vibraphone-studio damp D4 over=0.08\n");
    ck_assert(!strstr(events_of("a.mid --map 1=xylophone"), "damp"));
    write_midi("", format("[[P(41), N(50), P(74), %s", notes));
    ASSERT_HAS(events_of("a.mid"), "ch1-marimba damp C4");
    ASSERT_HAS(shell("phism check a.mid").err, "the marimba stands in for program 41, 74;");
}

TEST(cooks_controls_and_the_mixers_work) {
    write_midi("", "[[P(13), C(16, 127), C(17, 0), C(7, 127), C(10, 0), N(60), C(11, 64, 480), "
                   "M('pitchwheel', pitch=4096), C(10, 127)]]");
    ck_assert_str_eq(
        must("phism score a.mid"),
        "version 1\nlength 1b\nvoice ch1-marimba-studio marimba-studio gain=0 pan=-1\n0 "
        "ch1-marimba-studio "
        "strike C4 "
        "1 position=1 hardness=0\n"
        "0.5 ch1-marimba-studio set gain=-11.9\n0.5 ch1-marimba-studio set transpose=1\n0.5 "
        "ch1-marimba-studio set pan=1\n");
    write_midi("", "[[N(70, channel=9), M('aftertouch', channel=9, value=127, time=480), "
                   "M('polytouch', channel=9, note=70, value=127, time=480)]]");
    ASSERT_HAS(events_of("a.mid"),
               "0.5 ch10-maraca-studio-70 shake 0.3 over=0.025\n1 ch10-maraca-studio-70 shake 0.3");
    ASSERT_HAS(events_of("a.mid --map all=marimba"), "ch10-marimba strike A#4");
    write_midi("", "[[C(2, 127, channel=1), C(2, 0, 480, channel=1), P(79), N(84), C(2, 127, 480), "
                   "N(84, 480, velocity=0)]]");
    ck_assert_str_eq(
        events_of("a.mid"),
        "0 ch2-whistle-studio breath 1\n0.5 ch2-whistle-studio breath 0\n0.5 ch1-whistle-studio-84 "
        "breath C6 1\n"
        "1 ch1-whistle-studio-84 breath C6 1\n1.5 ch1-whistle-studio-84 breath 0 over=0.02\n");
}

TEST(every_drum_key_sounds_and_a_far_end_adds_no_silence) {
    write_midi("", "[[N(key, 480, channel=9) for key in range(128)] + [MetaMessage('end_of_track', "
                   "time=10 ** 7)]]");
    must("phism render a.mid -q -o a.wav");
    Sound sound = sound_read("a.wav");
    for (int key = 0; key < 128; key++)
        ck_assert_msg(peak_of(part_of(sound, 0.5 * key + 0.5, 0.5 * key + 0.6)) > 0.03, "key %d",
                      key);
    ASSERT_BETWEEN(seconds_of(sound), 64, 66);
}

TEST(a_dense_song_does_not_clip) {
    write_midi("", "[[N(36 + n % 60, 120 * (n % 20 == 0), channel=n % 16) for n in range(600)]]");
    must("phism render a.mid --map all=vibraphone --strict --duration 5 -o a.wav");
    ASSERT_BETWEEN(decibels(peak_of(sound_read("a.wav"))), -3.2, -2.9);
}

TEST(a_score_survives_the_trip_through_midi) {
    write_file("a.score", "0.1234 xylophone strike F#5 0.5\n0.5 snare strike\n0.5 vibraphone "
                          "strike C4\n1 vibraphone damp C4\n2 whistle breath C7 hold=0.49");
    must("phism score a.score --strict -o a.mid");
    ASSERT_HAS(events_of("a.mid"),
               "0.1234 ch1-xylophone-studio strike F#5 0.5039\n0.5 ch10-snare-38 "
               "strike 1\n0.5 ch2-vibraphone-studio strike C4 1\n"
               "1 ch2-vibraphone-studio damp C4 over=0.08\n2 ch3-whistle-studio-96 breath C7 "
               "1\n2.5 ch3-whistle-studio-96 breath 0");
    ASSERT_HAS(shell("phism score \"$ROOT/scores/demo.score\" -o b.mid").err,
               "MIDI holds only notes");
}

static const char *const losses[][2] = {
    {"voice v kick decay=2\n0 v strike", "values of parameters (1)"},
    {"duration 1\n0 maraca shake\n1 maraca shake", "notes after the duration (1)"},
    {"0 marimba strike C4 gain=-6 pan=1", "values of parameters (2)"},
    {"0 hihat-open strike\n0.2 hihat-open damp", "damps of drums (1)"},
    {"0 marimba strike 450Hz\n1 marimba strike 440Hz", "exact pitches (1)"},
    {"0 marimba set gain=-6\n0 marimba strike C4", "`set` events (1)"},
};

TEST_EACH(writing_names_what_it_leaves_out, COUNT_OF(losses)) {
    write_file("a", losses[i][0]);
    ASSERT_HAS(shell("phism score a -o a.mid").err, format("leaves out %s\n", losses[i][1]));
}

/* 1/1024 s is a tie at nine decimals, and a bend of 128 at four: each goes to the even digit. */
TEST(values_are_rounded_as_a_message_shows_them) {
    write_midi("ticks_per_beat=512",
               "[[P(13), M('pitchwheel', pitch=128), N(100, 1, velocity=9)]]");
    must("phism score a.mid --to json | jq -e '.voices[].transpose == 0.0312 and "
         "(.events[0] | .time == 0.000976562 and .amount == 0.0709)'");
    write_midi("ticks_per_beat=512", "[[P(79), N(120, 1, velocity=9)]]");
    Run run = shell("phism check a.mid --rate 8000");
    ASSERT_HAS(run.err, "a.mid:2:");
    ASSERT_HAS(run.err, "0.000976562 ch1-whistle-studio-120 breath note=120 0.0709\n");
}

TEST(a_preset_that_hides_a_drum_is_checked_as_in_any_score) {
    write_midi("", "[[N(40, channel=9)]]");
    write_file("snare.json", "{\"extends\": \"maraca\"}");
    ASSERT_HAS(shell("PHISM_PRESET_PATH=. phism check a.mid").err,
               "a.mid:1:39: error: unknown key `noise` for the shaker model");
    write_file("snare.json", "{\"extends\": \"whistle\"}");
    ASSERT_HAS(shell("PHISM_PRESET_PATH=. phism check a.mid").err,
               "a.mid:2:27: error: `ch10-snare-40` cannot strike");
}
