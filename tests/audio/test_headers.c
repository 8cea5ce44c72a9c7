/* The headers that we write, against their specifications and strict readers. */
#include "support/sound.h"

static const char *const float_renders[] = {
    "sound maraca -o a.wav",
    "sound maraca --channels 2 --duration 3 -o a.wav",
    "sound maraca --duration 0.1 --loop -o a.wav",
    "sound maraca --duration 3 --loop -o a.wav",
    "sound maraca --duration 3 --loop | cat > a.wav",
    "render -e '0 maraca shake' -e '23:00:00 maraca damp' -o a.wav",
};

/* Each chunk must end where the next starts, and the last with the file. */
TEST_EACH(a_float_wav_has_a_whole_format_chunk, COUNT_OF(float_renders)) {
    write_file("walk.py", "import struct\nwav = open('a.wav', 'rb').read()\n"
                          "assert struct.unpack_from('<I', wav, 4)[0] == len(wav) - 8\n"
                          "at, chunks = 12, {}\nwhile at < len(wav):\n"
                          "    name, size = struct.unpack_from('<4sI', wav, at)\n"
                          "    chunks[name] = wav[at + 8:at + 8 + size]\n    at += 8 + size\n"
                          "assert at == len(wav)\n"
                          "assert chunks[b'fmt '][:2] == b'\\3\\0' and chunks[b'fmt '][16:] == "
                          "b'\\0\\0'\nassert chunks[b'data'] == open('a.raw', 'rb').read()\n");
    must("phism() { command phism $1 --bits float $format \"${@:2}\"; }\n"
         "format='--format raw' ; phism %s; mv a.wav a.raw; format=; phism %s; python3 walk.py",
         float_renders[i], float_renders[i]);
    ck_assert_str_eq(must("sox a.wav -n 2>&1"), "");
}

TEST_EACH(an_aiff_does_not_count_its_pad_byte, 2) {
    unsigned frames = i ? 100001 : 101;
    must("phism sound maraca --duration %usmp -o a.aiff", frames);
    ck_assert_str_eq(must("od -An -j42 -N4 -tu4 --endian=big a.aiff | xargs; stat -c %%s a.aiff"),
                     format("%u\n%u\n", 8 + 3 * frames, 54 + 3 * frames + 1));
    ck_assert_uint_eq(sound_read("a.aiff").frames, frames);
}

/* The stored file gets the size that libsndfile gives it: 8 + 3 * 101 + 1 is 0x138. */
TEST(a_check_passes_an_older_header_and_a_new_run_corrects_it) {
    must("run() { phism batch maraca --format aiff --duration 101smp -q -d d \"$@\"; }\n"
         "run; file=$(echo d/*); cp $file strict\n"
         "printf '\\x38' | dd of=$file bs=1 seek=45 conv=notrunc; ! cmp $file strict || exit\n"
         "run --check; ! run --check --gain -1 || exit; run; cmp $file strict");
}
