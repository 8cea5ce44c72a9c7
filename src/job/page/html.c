#include "job/page/html.h"

void html_add_text(StringBuilder *html, Text text) {
    for (size_t i = 0; i < text.length; i++) {
        unsigned char c = (unsigned char)text.start[i];
        if (c < ' ' || strchr("&<>\"'", c))
            builder_printf(html, "&#%d;", c);
        else
            builder_add(html, (Text){text.start + i, 1});
    }
}

void html_add_url(StringBuilder *html, Text path) {
    for (size_t i = 0; i < path.length; i++) {
        char c = path.start[i];
        bool is_plain =
            is_digit(c) || (lower_case(c) >= 'a' && lower_case(c) <= 'z') || strchr("-._~/", c);
        builder_printf(html, is_plain ? "%c" : "%%%02X", (unsigned char)c);
    }
}

void html_add_base64(StringBuilder *html, Text bytes) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < bytes.length; at += 3) {
        size_t count = smaller(3, bytes.length - at), bits = 0;
        for (size_t i = 0; i < 3; i++)
            bits = bits << 8 | (i < count ? (unsigned char)bytes.start[at + i] : 0U);
        char group[] = "====";
        for (size_t i = 0; i <= count; i++)
            group[i] = digits[bits >> (18 - 6 * i) & 63];
        builder_add(html, (Text){group, 4});
    }
}
