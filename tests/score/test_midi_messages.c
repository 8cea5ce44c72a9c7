/* General MIDI 1 and 2, GS and XG, message by message. The bytes are the specifications'. */
#include "support/measure.h"
#include "support/midi.h"

#define GM1_ON "F005 7E7F0901 F7"
#define GM2_ON "F005 7E7F0903 F7"
#define GS_RESET "F00A 41104212 40007F 00 41 F7"
#define XG_ON "F008 43104C 00007E 00 F7"
#define GS_DRUMS_ON_11 "F00A 41104212 401A15 02 0F F7"
#define RPN(number, high) "B06500,B064" number ",B006" high

typedef struct {
    const char *tracks, *wanted, *options;
} Case;

static const Case drum_channels[] = {
    {GS_RESET "," GS_DRUMS_ON_11 "/9A2464/9A2664",
     "0.5 ch11-kick-36 strike 0.7874;1 ch11-snare-38"},
    {"F00A 41104212 401115 01 19 F7,90247F", "0 ch1-kick-36"},
    {"F00A 41104212 401915 01 11 F7,98247F", "0 ch9-kick-36"},
    {"F00A 41104212 401015 00 1B F7,99247F", "0 ch10-marimba strike C2"},
    {"F005 41104212 40/F705 1A15020F F7,9A247F", "0.5 ch11-kick-36"},
    {"F70B F0 41104212 401A15 02 0F F7,9A247F", "0 ch11-kick-36"},
    {GS_DRUMS_ON_11 "," GS_RESET ",9A247F", "0 ch11-marimba"},
    {GS_DRUMS_ON_11 "/" GM1_ON ",9A247F", "0.5 ch11-marimba"},
    {GS_DRUMS_ON_11 ",BA0000,CA10,9A247F", "0 ch11-kick-36"},
    {GS_DRUMS_ON_11 "/9A247F|" GS_RESET, "0.5 ch11-kick-36"},
    {GS_RESET ",B0007F,C00C,90247F", "0 ch1-marimba"},
    {XG_ON ",B0007F,C000,90247F", "0 ch1-kick-36"},
    {"B0007E,C000,90247F", "0 ch1-kick-36"},
    {"B0007F,90247F", "0 ch1-marimba"},
    {"B0007F,C000,B00000,C000,90247F", "0 ch1-marimba"},
    {XG_ON ",F008 43104C 080207 02 F7,C200,92247F", "0 ch3-kick-36"},
    {XG_ON ",F008 43104C 080907 00 F7,99247F", "0 ch10-marimba"},
    {XG_ON ",B90000,C90B,99247F", "0 ch10-vibraphone"},
    {XG_ON ",C908,99247F,99217F,99167F", "ch10-kick-33 strike 1;0 ch10-agogo-22"},
    {"B90000,C90B,99247F", "0 ch10-kick-36"},
    {GM2_ON ",BA0078,CA00,9A247F", "0 ch11-kick-36"},
    {GM2_ON ",B90079,C90B,99247F", "0 ch10-vibraphone"},
    {"B90079,C90B/" GM2_ON ",99247F", "0.5 ch10-kick-36"},
    {"FF210100,C00C/903C7F|FF210101,C00B/90487F", "marimba strike C4 1;0.5 ch1-vibraphone"},
    {"FF090141,C00C/903C7F|FF090142,C00B/90487F", "marimba strike C4 1;0.5 ch1-vibraphone"},
    {"FF7F0443000101,C00B|C00C/903C7F", "0.5 ch1-marimba"},
    {"99247F|FF210101,99247F", "0 ch10-kick-36 strike 1;0 ch10-kick-36_2 strike 1;"},
    {GS_DRUMS_ON_11 "|FF210101/9A247F", "0.5 ch11-kick-36"},
    {"9A247F", "0 ch11-kick-36", "--map 11=drums"},
    {"B90079,C90B,99247F", "0 ch10-kick-36", "--map all=marimba --map 10=drums"},
    {"99267F,99247F", "0 ch10-cowbell-38 strike 1;0 ch10-kick-36", "--map 10:38=cowbell"},
    {"90267F,90277F", "0 ch1-snare-38 strike 1;0 ch1-marimba strike D#2", "--map all:38=drums"},
    {"99267F/892600", "0.5 ch10-whistle-38 breath 0", "--map 10:38=whistle"},
};

TEST_EACH(a_channel_plays_drums_when_it_is_told_to, COUNT_OF(drum_channels)) {
    write_tracks(drum_channels[i].tracks);
    const char *options = drum_channels[i].options;
    ASSERT_HAS(midi_events(options ? options : ""), drum_channels[i].wanted);
}

TEST(a_bad_map_says_what_would_be_right) {
    write_tracks("99247F");
    ASSERT_HAS(shell("phism check a.mid --map 10:128=kick").err, "a key from 0 to 127");
    ASSERT_HAS(shell("phism check a.mid --map 10:=kick").err, "a key from 0 to 127");
    ASSERT_HAS(shell("phism check a.mid --map 17:1=kick").err, "a channel from 1 to 16");
    ASSERT_HAS(shell("phism check a.mid --map 10:1=kik").err, "did you mean `kick`");
}

/* Each has been struck, with the volume at 127, when these come. */
static const Case controls[] = {
    {RPN("01", "60") ",B02600", "set transpose=0.5;"},
    {RPN("01", "40") ",B02640", "set transpose=0.0078;"},
    {RPN("02", "34"), "set transpose=-12;"},
    {RPN("02", "42") ",B06000,B06000,B06100", "=4;0 ch1-marimba set transpose=3;"},
    {RPN("00", "0C") "," RPN("02", "41") ",E00000", "set transpose=-11;"},
    {"E00000," RPN("00", "01") ",B06100", "set transpose=-0.99;"},
    {RPN("02", "41") ",B06301,B06208,B00670,E00040", "=1;0 ch1-marimba set transpose=1;"},
    {RPN("02", "41") ",B07900,B00670,E00000", "set transpose=-1;"},
    {"F007 7F7F0403 0020 F7", "set transpose=-0.5;"},
    {"F007 7F7F0404 0047 F7", "set transpose=7;"},
    {"F00D 41104212 400000 00040604 32 F7", "set transpose=0.1;"},
    {"F00B 43104C 000000 0003090C F7", "set transpose=-0.1;"},
    {"F00A 41104212 400005 3E 7D F7", "set transpose=-2;"},
    {"F008 43104C 000006 42 F7", "set transpose=2;"},
    {"F00A 41104212 401116 4C 4D F7", "set transpose=12;"},
    {"F008 43104C 080008 34 F7", "set transpose=-12;"},
    {"F007 7F7F0401 0040 F7", "set gain=-11.9;"}, /* 40 log(64 / 127) */
    {"F00A 41104212 400004 40 7C F7", "set gain=-11.9;"},
    {"F008 43104C 000004 40 F7", "set gain=-11.9;"},
    {"F00A 41104212 401119 40 56 F7", "set gain=-11.9;"},
    {"F008 43104C 08000E 7F F7", "set pan=1;"},
    {"B00740/" GM1_ON ",C00C,903C7F", "0.5 ch1-marimba damp;0.5 ch1-marimba set gain=-4.15;"},
    {"F014 7E7F0808 000001 404040404040404040 72 4040 F7,90457F", "strike note=69.5 "},
    {"F00A 41104212 401149 72 74 F7,90457F", "strike note=69.5 "},
};

TEST_EACH(controls_and_tunings_reach_the_voice, COUNT_OF(controls)) {
    write_tracks(format("C00C,B0077F,903C7F,%s", controls[i].tracks));
    ASSERT_HAS(midi_events(""), controls[i].wanted);
}

TEST(a_drum_takes_its_own_settings_and_no_tuning) {
    write_tracks("F007 7F7F0404 0047 F7,B96500,B96402,B90650,B9077F,"
                 "B96318,B96224,B90642,B9631A,B90640,B9631C,B90601,"
                 "F00B 7F7F0A01 0926 0720 0A7F F7,99247F,99267F,99257F");
    ck_assert_str_eq(midi_voices(""), "ch10-kick-36 gain=-11.9 pan=-1 transpose=2;"
                                      "ch10-snare-38 gain=-12.04 pan=1;ch10-rimshot-37 gain=0;");
}

TEST(fine_tuning_is_heard) {
    write_tracks("C00B," RPN("01", "60") ",B02600,904564//804500");
    must("phism render a.mid -o a.wav");
    ASSERT_NEAR(frequency_near(part_of(sound_read("a.wav"), 0, 1), 450, 0.05), 452.89, 0.1);
}

static const struct {
    int program, key;
} tuned[] = {{78, 96},  {78, 72},  {8, 84},   {11, 69},  {12, 60},  {13, 84},  {14, 72},
             {112, 84}, {113, 72}, {115, 84}, {116, 84}, {117, 48}, {117, 84}, {0, 60}};

TEST_EACH(every_program_is_in_tune, COUNT_OF(tuned)) {
    write_tracks(format("C0%02X,90%02X64//80%02X00", tuned[i].program, tuned[i].key, tuned[i].key));
    must("phism render a.mid -q --duration 1 -o a.wav");
    Sound sound = sound_read("a.wav"), padded = mixed(sound_new(0, sound.rate), sound, 1, 48000);
    double hz = 440 * exp2((tuned[i].key - 69) / 12.0);
    double heard = tuned[i].program == 78 /* a trill has a mean, and no one line */
                       ? centroid_between(spectrum_of(padded), hz / 1.13, hz * 1.13)
                       : frequency_near(padded, hz, 0.1);
    ASSERT_NEAR(cents(hz, heard), 0, 10);
}

TEST(sostenuto_holds_only_the_keys_that_were_down) {
    write_tracks("C00B,903C7F,B0427F,903E7F,B04270/803C00,803E00/B04200");
    ck_assert_str_eq(strstr(midi_events(""), "0.5 "),
                     "0.5 ch1-vibraphone damp D4 over=0.08;1 ch1-vibraphone damp C4 over=0.08;");
}

static const Case chokes[] = {
    {"991A64/991664", "0 ch10-hihat-open-26 strike 0.7874;0.5 ch10-hihat-open-26 damp;0.5 "
                      "ch10-hihat-closed-22 strike"},
    {"992E64/991664", "0.5 ch10-hihat-open-46 damp;"},
    {"991A64/992C64", "0.5 ch10-hihat-open-26 damp;"},
    {"991764/992E64", "0.5 ch10-hihat-open-23 damp;"},
    {"991D64/991E64", "0.5 ch10-sandpaper-29 damp;"},
    {"994864/994764", "0.5 ch10-whistle-72 damp;"},
    {"994A64/994964", "0.5 ch10-guiro-74 damp;"},
    {"994F64/994E64", "0.5 ch10-tone-fm-79 damp;"},
    {"995164/995064", "0.5 ch10-triangle-81 damp;"},
    {"995064/995164", "0.5 ch10-triangle-80 damp;"},
    {"995764/995664", "0.5 ch10-conga-87 damp;"},
    {"993364,893300/A93340", "0.5 ch10-ride-51 damp;"},
};

TEST_EACH(one_drum_chokes_another, COUNT_OF(chokes)) {
    write_tracks(chokes[i].tracks);
    ASSERT_HAS(midi_events(""), chokes[i].wanted);
}

TEST(key_pressure_chokes_only_its_own_cymbal) {
    write_tracks("993164,893100/A9317F");
    must("phism render a.mid -o a.wav");
    ASSERT_BETWEEN(seconds_of(sound_read("a.wav")), 0.5, 0.6);
    write_tracks("993164,995164/A93100,A9397F,994F64,D97F");
    ck_assert(!strstr(midi_events(""), "damp"));
}

/* Each ends with a late marimba note, until which a stuck whistle would blow. */
static const Case breaths[] = {
    {"B00250,C00C", "1.5 ch1-marimba"},
    {"B00250", "1.5 ch1-marimba"},
    {"C04E,906064/C00C,906064,806000/806000", "0.5 ch1-whistle-96 breath 0 "},
    {"C04E,906064/B00078,C000,906064,B00079", "0.5 ch1-whistle-96 breath 0 "},
    {"C04E,906064,906064/806000,B00250", "0.5 ch1-whistle-96 breath 0 "},
    {"C04E,B0407F,B0427F,906064,806000/B07900", "0.5 ch1-whistle-96 breath 0 "},
    {"C04E,906064/B07E00", "0.5 ch1-whistle-96 breath 0 "},
    {"C04E,906064/" GS_RESET ",B00250", "0.5 ch1-whistle-96 damp;"},
    {"B10250/C128", "0.5 ch2-whistle breath 0 "},
    {"B10250/B17B00", "0.5 ch2-whistle breath 0 "},
    {"B10250/B17900", "0.5 ch2-whistle breath 0 "},
};

TEST_EACH(no_whistle_is_left_blowing, COUNT_OF(breaths)) {
    write_tracks(format("%s/FF0100/FF0100/C00C,903C64", breaths[i].tracks));
    const char *events = midi_events("");
    ASSERT_HAS(events, breaths[i].wanted);
    ck_assert_str_eq(strchr(strstr(events, "ch1-marimba strike C4"), ';'), ";");
}

TEST(live_takes_the_same_messages_and_a_note_ends_a_bare_whistle) {
    write_hex("bytes", "F0 41104212 F8 401A15 020F F7 9A247F B00250 903C7F FF 9A267F");
    const char *log = must("phism live --midi bytes -q --duration 0.1 --record log -o a.wav\n"
                           "sed -n 's/^[0-9]*smp //p' log | tr '\\n' ';'");
    ASSERT_HAS(log, "ch11-kick-36 strike 1;ch1-whistle-studio breath 0.6299;"
                    "ch1-whistle-studio breath 0 over=0.02;ch1-marimba strike C4 1;");
    ASSERT_HAS(log, "ch11-kick-36 damp;ch11-marimba strike D2 1;");
}

#define HEADER "4D546864 00000006 0001 0001 0060"
#define TWO_NOTES "4D54726B 0000000C ,903C7F/90407F,FF2F00"

static const char *const wrappers[] = {
    "52494646 2E000000 524D4944 64617461 22000000" HEADER TWO_NOTES,
    "52494646 38000000 524D4944 44495350 01000000 0000 64617461 22000000" HEADER TWO_NOTES,
};

TEST_EACH(a_wrapped_file_is_read, COUNT_OF(wrappers)) {
    write_hex("a.mid", wrappers[i]);
    ck_assert_str_eq(midi_events(""), "0 ch1-marimba strike C4 1;0.5 ch1-marimba strike E4 1;");
    must("mkdir in; cp a.mid in/a.rmi; phism batch in -q -d out --duration 0.6; test -s out/*\n"
         "phism plot in/a.rmi -q --duration 0.6 -o a.png");
    write_hex("plain", HEADER TWO_NOTES);
    must("head -c 128 /dev/zero | cat - plain | phism score -q | grep -q E4");
}

static const Case damaged[] = {
    {"903C7F,B05BFF/90407F", "at byte 29: 255"},
    {"903C7F/9040C8", "at byte 29: 200"},
    {"903C7F,90C87F/90407F", "at byte 28: 200"},
    {"903C7F,F20102,F8/90407F", "at byte 27: 242"},
};

TEST_EACH(a_bad_byte_loses_nothing_after_it, COUNT_OF(damaged)) {
    write_tracks(damaged[i].tracks);
    ck_assert_str_eq(midi_events(""), "0 ch1-marimba strike C4 1;0.5 ch1-marimba strike E4 1;");
    ASSERT_HAS(shell("phism check a.mid").err, damaged[i].wanted);
}

TEST_EACH(a_wrong_track_length_loses_no_later_track, 3) {
    write_hex("a.mid", format("4D546864 00000006 0001 0002 0060 4D54726B %08X ,913E7F,FF2F00 %s",
                              (unsigned[]){6, 11, 999}[i], TWO_NOTES));
    ASSERT_HAS(midi_events(""), "D4 1;0 ch1-marimba strike C4 1;0.5 ch1-marimba strike E4 1;");
    ASSERT_HAS(shell("phism check a.mid").err, "cut short or damaged");
}

/* Twenty short drums, and 2,000 changes of volume at this wait. The last is to 64. */
static long sets_of_a_dense_file(const char *wait) {
    char *track = scratch(20000), *end = track;
    for (int key = 0; key < 20; key++)
        end += sprintf(end, "99%02X04,", key);
    end += sprintf(end, "B90701");
    for (int n = 1; n <= 2000; n++)
        end += sprintf(end, "%s07%02X", wait, 64 + n % 2);
    sprintf(end, "/990004");
    write_tracks(track);
    ASSERT_HAS(must("phism score -q a.mid | grep 'woodblock-0 ' | tail -2"), "set gain=-11.9\n");
    return strtol(must("phism score -q a.mid | grep -c ' set '"), nullptr, 10);
}

TEST(a_controller_is_not_copied_to_silent_parts_nor_faster_than_a_cable) {
    ASSERT_BETWEEN(sets_of_a_dense_file("0A"), 20, 1000);
    ASSERT_BETWEEN(sets_of_a_dense_file("00"), 20, 2100);
}

TEST(gs_has_kicks_and_snares_outside_the_usual_keys) {
    write_tracks(GS_RESET ",99007F,99107F,99187F,99617F,997F7F");
    ck_assert_str_eq(midi_events("--strict"),
                     "0 ch10-kick-0 strike 1;0 ch10-kick-16 strike 1;0 ch10-snare-24 strike 1;"
                     "0 ch10-snare-97 strike 1;0 ch10-snare-127 strike 1;");
    ASSERT_HAS(must("phism score a.mid --kit studio"), "kit-kick");
    write_tracks(GS_RESET ",99117F,99607F");
    ASSERT_HAS(shell("phism check a.mid").err, "drum key 17, 96;");
}

/* 96 ticks are half a second, until a tempo says otherwise. */
static void write_track(const char *events) {
    write_hex("events", events);
    write_hex("a.mid", format("4D546864 00000006 0000 0001 0060 4D54726B %08lX %s",
                              strtol(must("wc -c < events"), nullptr, 10), events));
}

static const char *const steps_back[] = {
    "8FFFFFFF78 903C7F 68 90407F 00FF2F00", /* -8, in 32 bits */
    "FFFFFF78 903C7F 68 90407F 00FF2F00",   /* and in 28 */
    "60 90407F 8FFFFFFF20 903C7F 60FF2F00", /* -96 */
};

TEST_EACH(a_negative_delta_time_is_a_step_back, COUNT_OF(steps_back)) {
    write_track(steps_back[i]);
    ck_assert_str_eq(midi_events(""), "0 ch1-marimba strike C4 1;0.5 ch1-marimba strike E4 1;");
    ASSERT_HAS(shell("phism check a.mid").err, "negative delta time at byte");
}

static const char *const unended[][2] = {
    {"00C04E 0090547F 8440FF2F00", ";3 ch1-whistle-84 breath 0 "},
    {"00C04E 0090547F 60FF51030F4240 60FF2F00", ";1.5 ch1-whistle-84 breath 0 "},
    {"00C04E 00B0407F 0090547F 60805400 8300FF2F00",
     ";2.5 ch1-whistle-84 breath 0 "}, /* by a pedal */
    {"00C04E 0090547F 00FF2F00", ";0.5 ch1-whistle-84 breath 0 "},
};

TEST_EACH(a_breath_with_no_note_off_holds_to_the_end_of_the_track, COUNT_OF(unended)) {
    write_track(unended[i][0]);
    ASSERT_HAS(midi_events("--expand"), unended[i][1]);
}
