/* Text, paths and bytes, in forms that are safe in an HTML element or a quoted attribute. */
#ifndef PHISM_JOB_PAGE_HTML_H
#define PHISM_JOB_PAGE_HTML_H

#include "base/string_builder.h"

void html_add_text(StringBuilder *html, Text text);
void html_add_url(StringBuilder *html, Text path);
void html_add_base64(StringBuilder *html, Text bytes);

#endif
