#include "audio/decode/shortfall.h"

#include "audio/decode/container.h"

#include <stdlib.h>

enum { LOG_BYTES = 4096, NIST_HEADER_BYTES = 1024 };

/* For a line such as "data : 1000 (should be 600)". */
static bool claims_more(const char *log, const char *label) {
    static const char remark[] = "should be ";
    char *line = strstr(log, label);
    if (!line)
        return false;
    long long claimed = strtoll(line + strlen(label), &line, 10);
    line += strspn(line, " (");
    return !size_is_unknown(claimed) && strncmp(line, remark, strlen(remark)) == 0 &&
           strtoll(line + strlen(remark), nullptr, 10) < claimed - 1;
}

bool common_format_lacks_samples(SNDFILE *file) {
    static const char *const labels[] = {
        "data : ", "SSND : ", "Data Size   : ", "Riff size : ", "riff : "};
    char log[LOG_BYTES] = "";
    sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        if (claims_more(log, labels[i]))
            return true;
    return false;
}

/* The number after the label's last appearance, or -1. */
static long long number_after(const char *text, const char *label) {
    long long number = -1;
    while ((text = strstr(text, label))) {
        text += strlen(label);
        number = strtoll(text + strspn(text, " :"), nullptr, 10);
    }
    return number;
}

static int64_t good_packets(const Window *window) {
    enum { SDS_HEADER_BYTES = 21, SDS_PACKET_BYTES = 127 };
    char packet[SDS_PACKET_BYTES];
    int64_t packets = 0;
    while (window_peek(window, SDS_HEADER_BYTES + packets * SDS_PACKET_BYTES, packet,
                       sizeof packet) == sizeof packet &&
           memcmp(packet, "\xF0\x7E", 2) == 0)
        packets++;
    return packets;
}

bool is_empty_sample_dump(const Window *window) {
    char start[4];
    window_peek(window, 0, start, sizeof start);
    return memcmp(start, "\xF0\x7E", 2) == 0 && start[3] == 1 && good_packets(window) == 0;
}

int64_t readable_frames(SNDFILE *file, const SF_INFO *info, const Window *window) {
    if ((info->format & SF_FORMAT_TYPEMASK) != SF_FORMAT_SDS)
        return INT64_MAX;
    char log[LOG_BYTES] = "";
    sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
    return good_packets(window) * number_after(log, "Samples/Block");
}

bool rare_format_lacks_samples(SNDFILE *file, const SF_INFO *info, const Window *window) {
    char log[LOG_BYTES] = "";
    sf_command(file, SFC_GET_LOG_INFO, log, sizeof log);
    switch (info->format & SF_FORMAT_TYPEMASK) {
    case SF_FORMAT_SVX:
        return claims_more(log, "BODY : ");
    case SF_FORMAT_WVE:
        return claims_more(log, "Data length ");
    case SF_FORMAT_MAT4:
    case SF_FORMAT_VOC:
        return strstr(log, "truncated");
    case SF_FORMAT_MAT5:
        return number_after(log, "Cols") > info->frames;
    case SF_FORMAT_AVR:
    case SF_FORMAT_MPC2K:
        return number_after(log, "Frames") > info->frames;
    case SF_FORMAT_SDS:
        return readable_frames(file, info, window) < info->frames;
    case SF_FORMAT_NIST:
        window_peek(window, 0, log, NIST_HEADER_BYTES);
        log[NIST_HEADER_BYTES] = 0;
        return number_after(log, "sample_count -i") > info->frames;
    default:
        return false;
    }
}
