// The Synthesis ToolKit's side of the benchmark: stk-driver OUT.wav SECONDS VOICE...
// A voice is `whistle`, `bar:NOTE` or `shaker:TYPE`, and makes four gestures a second.
// It writes through libsndfile in blocks, which is faster than STK's own FileWvOut.
#include <stk/ModalBar.h>
#include <stk/Shakers.h>
#include <stk/Whistle.h>

#include <sndfile.h>

#include <cmath>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace {

constexpr int rate = 48000;
constexpr int period = rate / 4;

using Voice = std::function<void(std::vector<double> &)>;

double hz_of(int note) {
    return 440 * std::exp2((note - 69) / 12.0);
}

// The qualified call lets the compiler inline the instrument's tick.
template <class Instrument> void add(Instrument &instrument, double *out, int frames) {
    for (int n = 0; n < frames; n++)
        out[n] += instrument.Instrument::tick();
}

Voice voice_of(const std::string &word) {
    if (word == "whistle")
        return [whistle = std::make_shared<stk::Whistle>()](std::vector<double> &mix) {
            whistle->noteOn(2750 / 4.0, 0.8);
            add(*whistle, mix.data(), period * 4 / 5);
            whistle->noteOff(0.8);
            add(*whistle, mix.data() + period * 4 / 5, period / 5);
        };
    int number = std::stoi(word.substr(word.find(':') + 1));
    if (word[0] == 'b')
        return [bar = std::make_shared<stk::ModalBar>(), number](std::vector<double> &mix) {
            bar->noteOn(hz_of(number), 0.8);
            add(*bar, mix.data(), period);
        };
    // A shaker's note, modulo 32, is its type.
    return [shaker = std::make_shared<stk::Shakers>(number), number](std::vector<double> &mix) {
        shaker->noteOn(hz_of(64 + number), 0.8);
        add(*shaker, mix.data(), period);
    };
}

} // namespace

int main(int count, char **words) {
    stk::Stk::setSampleRate(rate);
    stk::Stk::showWarnings(false);
    SF_INFO info = {0, rate, 1, SF_FORMAT_WAV | SF_FORMAT_FLOAT, 0, 0};
    SNDFILE *file = count > 3 ? sf_open(words[1], SFM_WRITE, &info) : nullptr;
    if (!file)
        return 2;
    sf_command(file, SFC_SET_ADD_PEAK_CHUNK, nullptr, SF_FALSE);
    std::vector<Voice> voices;
    for (int i = 3; i < count; i++)
        voices.push_back(voice_of(words[i]));
    std::vector<double> mix(period);
    std::vector<float> block(period);
    for (int gesture = 0; gesture < 4 * std::stod(words[2]); gesture++) {
        std::fill(mix.begin(), mix.end(), 0);
        for (Voice &voice : voices)
            voice(mix);
        std::copy(mix.begin(), mix.end(), block.begin());
        if (sf_write_float(file, block.data(), period) != period)
            return 3;
    }
    return sf_close(file);
}
