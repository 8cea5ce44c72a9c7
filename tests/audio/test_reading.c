/* Sound files as other tools write them, and as accidents leave them. */
#include "audio/reader.h"
#include "support/test.h"

#define PYTHON "/usr/bin/python3 "

/* Writes each file of the list as 2 s of a tone in noise, at 8000 Hz. */
static void write_sounds(const char *names) {
    write_file("make.py", "import numpy, soundfile, sys\n"
                          "noise = numpy.random.default_rng(1).normal(0, 0.05, 16000)\n"
                          "sound = 0.3 * numpy.sin(0.2 * numpy.arange(16000)) + noise\n"
                          "for name in sys.argv[1:]:\n"
                          "    kind = name.partition('.')[2].upper()\n"
                          "    soundfile.write(name, sound, 8000, *(('OPUS', None, 'OGG') if kind "
                          "== 'OPUS' else (None, None, kind)))\n");
    must(PYTHON "make.py %s", names);
}

typedef struct {
    double frames; /* -1 after an error */
    const char *messages;
} Reading;

static Reading reading_of(const char *path) {
    Report report = {};
    SoundInfo info;
    SoundReader *reader = sound_reader_open(path, NOWHERE, &info, nullptr, &report);
    Reading reading = {0, ""};
    float samples[2000];
    size_t frames = 1000;
    while (reader && frames == 1000 && sound_reader_read(reader, samples, &frames))
        reading.frames += (double)frames;
    if (reader)
        sound_reader_close(reader);
    for (size_t m = 0; m < report.messages.count; m++)
        reading.messages = format("%s%s\n", reading.messages, report.messages.items[m].text);
    reading.frames = report.errors ? -1 : reading.frames;
    report_clear(&report);
    return reading;
}

static void assert_whole(const char *path, double frames, double tolerance) {
    Reading reading = reading_of(path);
    ck_assert_str_eq(reading.messages, "");
    ck_assert_msg(fabs(reading.frames - frames) <= tolerance, "%s has %g", path, reading.frames);
}

TEST(a_file_that_is_cut_short_is_named_so_in_every_format) {
    static const char *const kinds[] = {"wav",  "wavex", "rf64", "w64", "aiff",  "au",  "caf",
                                        "flac", "ogg",   "opus", "mp3", "nist",  "voc", "svx",
                                        "mat4", "mat5",  "avr",  "sds", "mpc2k", "wve"};
    enum { REFUSED = 8 };
    const char *names = "";
    for (size_t k = 0; k < COUNT_OF(kinds); k++)
        names = format("%s a.%s", names, kinds[k]);
    write_sounds(names);
    must("for name in a.*; do head -c $(($(stat -c %%s $name) * 9 / 10)) $name > cut-$name; done");
    for (size_t k = 0; k < COUNT_OF(kinds); k++) {
        assert_whole(format("a.%s", kinds[k]), 16000, 0);
        Reading cut = reading_of(format("cut-a.%s", kinds[k]));
        ck_assert_msg(strstr(cut.messages, "cut short") && (cut.frames < 0) == (k < REFUSED),
                      "%s: %g frames, and: %s", kinds[k], cut.frames, cut.messages);
    }
    must("phism sound claves --room cut-a.mp3 --strict -o b.wav 2> err; test $(wc -l < err) = 1");
    ck_assert_str_eq(must("phism fingerprint cut-a.sds -o a.json"), "");
    ck_assert_str_eq(shell("{ head -c 21 a.sds; seq 99; } | phism fingerprint - -o a.json").out,
                     "");
}

TEST(every_link_of_an_ogg_chain_is_read) {
    write_sounds("a.ogg b.ogg a.opus");
    must("cat a.ogg b.ogg a.ogg a.opus > chain; head -c 100 b.ogg | cat a.ogg - > cut\n"
         "sox -n -r 16000 c.ogg synth 0.1; cat a.ogg c.ogg > mixed\n"
         "cp a.ogg holed; printf abc | dd of=holed bs=1 seek=4000 conv=notrunc");
    assert_whole("chain", 4 * 16000, 0);
    ASSERT_HAS(reading_of("cut").messages, "is cut short");
    ASSERT_HAS(reading_of("mixed").messages, "changes its rate");
    ASSERT_NEAR(reading_of("mixed").frames, 16000, 0);
    ASSERT_HAS(reading_of("holed").messages, "is damaged");
}

/* Loud noise comes first, so a length that is estimated from the first frame is far too short. An
 * encoder's delay and padding are under four frames of 1,152. */
TEST(an_mp3_is_read_to_its_end_and_its_decoder_is_quiet) {
    must("sox -R -n -r 44100 a.wav synth 0.2 noise vol 0.5 pad 0 1.8\n"
         "ffmpeg -v error -i a.wav -q:a 0 -write_xing 0 bare.mp3 -q:a 0 xing.mp3 -c:a mp3 in.wav\n"
         "cat xing.mp3 xing.mp3 > twice.mp3; head -c -20 bare.mp3 > cut.mp3\n"
         "{ head -c 300 /dev/zero; tail -c +46 bare.mp3; } > late.mp3\n"
         "for name in xing.mp3 in.wav; do\n"
         "  { head -c 2500 $name; seq 500; tail -c +2501 $name; } > holed-$name\n"
         "  phism fingerprint holed-$name -o a.json 2> err; ! grep -v ^phism: err || exit; done");
    assert_whole("xing.mp3", 88200, 0);
    assert_whole("bare.mp3", 88200 + 2304, 2304);
    assert_whole("late.mp3", 88200 + 2304, 2304);
    assert_whole("in.wav", 88200 + 2304, 2304);
    assert_whole("twice.mp3", 2 * (88200 + 2304), 4608);
    ASSERT_HAS(reading_of("cut.mp3").messages, "is cut short");
    ASSERT_HAS(reading_of("holed-xing.mp3").messages, "is damaged");
}

TEST(a_wrong_optional_chunk_is_passed_over) {
    write_sounds("a.wav a.rf64 a.aiff a.caf a.flac");
    write_file(
        "spoil.py",
        "import struct\n"
        "def spoil(name: str, before: bytes, chunks: list[bytes]) -> None:\n"
        "    whole = open(name, 'rb').read()\n"
        "    for number, chunk in enumerate(chunks):\n"
        "        open(f'bad{number}-{name}', 'wb').write(whole.replace(before, chunk + before, "
        "1))\n"
        "def riff(name: bytes, size: int, real: int, order: str = '<I') -> bytes:\n"
        "    return name + struct.pack(order, size) + b'\\1' * real\n"
        "wrong = [riff(b'PEAK', 4, 4), riff(b'LIST', 5, 5), riff(b'bext', 10 ** 6, 8),\n"
        "         riff(b'smpl', 6, 20), riff(b'cue ', 40, 4), riff(b'\\0\\1\\2\\3', 2, 2)]\n"
        "spoil('a.wav', b'data', wrong)\nspoil('a.rf64', b'data', wrong[:1])\n"
        "spoil('a.aiff', b'SSND', [riff(b'PEAK', 4, 4, '>I'), riff(b'MARK', 10 ** 6, 2, '>I')])\n"
        "spoil('a.caf', b'data', [riff(b'peak', 4, 4, '>Q')])\n"
        "open('bad-early.wav', 'wb').write(open('a.wav', 'rb').read().replace(b'fmt ', wrong[0] + "
        "b'fmt ', 1))\n"
        "flac = open('a.flac', 'rb').read()\n"
        "open('bad.flac', 'wb').write(flac[:42] + b'\\6\\0\\0\\x08' + b'\\xff' * 8 + flac[42:])\n");
    must("python3 spoil.py; for name in bad*; do phism compare --exact a.${name#*.} $name 2> err\n"
         "test ! -s err; done");
}

TEST(sound_past_the_stated_end_is_named) {
    must("phism sound maraca --duration 1 --bits 16 -o a.wav\n"
         "printf '\\0\\x10\\0\\0' | dd of=a.wav bs=1 seek=40 conv=notrunc");
    ASSERT_HAS(reading_of("a.wav").messages, "has 91904 bytes more than its header says");
}

/* The sizes as they stood when the recording began, or at the recorder's last update. */
TEST(a_header_that_was_never_finished_is_read_past) {
    write_sounds("a.wav a.wavex a.rf64 a.w64 a.aiff a.caf");
    write_file("spoil.py",
               "import soundfile\n"
               "for kind in 'wav wavex rf64 w64 aiff caf'.split():\n"
               "    whole = open('a.' + kind, 'rb').read()\n"
               "    for frames in 0, 4000:\n"
               "        soundfile.write('short', [0.0] * frames, 8000, format=kind.upper())\n"
               "        head = open('short', 'rb').read()[:len(whole) - 32000]\n"
               "        open(f'bad{frames}.{kind}', 'wb').write(head + whole[len(head):])\n"
               "whole = open('a.wav', 'rb').read()\n"
               "open('bad-zeros.wav', 'wb').write(b'RIFF\\0\\0\\0\\0' + whole[8:40] + bytes(4) + "
               "whole[44:] + b'x')\n"
               "open('padded.wav', 'wb').write(whole + bytes(9000))\n");
    must(PYTHON "spoil.py; for name in bad*; do phism compare --exact a.wav $name 2> err || { echo "
                "$name >&2; exit 1; }\n"
                "grep 'never finished' err; test $(wc -l < err) = 1; phism analyze $name; done");
    ASSERT_NEAR(reading_of("padded.wav").frames, 16000, 0);
}

/* analyze reads a file twice. */
TEST(a_flaw_is_told_once_and_every_decoder_starts_again) {
    write_sounds("a.ogg a.mp3 a.flac a.sds");
    must("cat a.ogg a.ogg > chain; head -c -300 a.mp3 > cut.mp3; phism analyze cut.mp3 2> err\n"
         "test $(wc -l < err) = 1");
    ck_assert_str_eq(
        must("for name in a.* chain; do phism analyze --json - < $name | jq -j '.seconds'; done"),
        "22224");
}

/* By ITU-R BS.1770, a 997 Hz sine at -20 dBFS in one front channel is -23.01 LKFS. A surround
 * channel weighs 1.41, and the low-frequency one nothing. */
static const struct {
    const char *layout, *extension, *weights;
} layouts[] = {
    {"5.1", "wav", "c0+c1+c2+0*c3+1.41*c4+1.41*c5"},
    {"5.1", "ogg", "c0+c1+c2+0*c3+1.41*c4+1.41*c5"},
    {"7.1", "flac", "c0+c1+c2+0*c3+c4+c5+1.41*c6+1.41*c7"},
    {"3.1", "wav", "c0+c1+c2+0*c3"},
};

TEST_EACH(loudness_weighs_every_channel, COUNT_OF(layouts)) {
    const char *tones = "", *term = layouts[i].weights;
    double power = 0;
    for (int c = 0; term; c++, term = strchr(term, '+') ? strchr(term, '+') + 1 : nullptr) {
        double gain = 0.2 * (c + 1);
        tones = format("%s%s%g*sin(2*PI*997*t)", tones, c ? "|" : "", 0.1 * gain);
        power += gain * gain * (*term == 'c' ? 1 : strtod(term, nullptr));
    }
    must("ffmpeg -v error -f lavfi -i 'aevalsrc=%s:c=%s:d=0.5:s=48000' -q:a 10 a.%s", tones,
         layouts[i].layout, layouts[i].extension);
    ASSERT_NEAR(strtod(must("phism analyze --json a.* | jq .loudness_lufs"), nullptr),
                -23.01 + 10 * log10(power), 0.1);
}
