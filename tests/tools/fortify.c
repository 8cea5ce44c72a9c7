/* What Debian's libraries ask of glibc and musl lacks: the functions of _FORTIFY_SOURCE, here
 * without their checks. With them, a phism that is built with musl can run with those libraries. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* NOLINTBEGIN: glibc chose the reserved names, and the parameters that go unused. */
#define RETURN_WITH_ARGUMENTS(call)                                                                \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    int length = call;                                                                             \
    va_end(arguments);                                                                             \
    return length

int __fprintf_chk(FILE *file, int flag, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(vfprintf(file, format, arguments));
}

int __printf_chk(int flag, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(vprintf(format, arguments));
}

int __snprintf_chk(char *text, size_t most, int flag, size_t room, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(vsnprintf(text, most, format, arguments));
}

int __sprintf_chk(char *text, int flag, size_t room, const char *format, ...) {
    RETURN_WITH_ARGUMENTS(vsprintf(text, format, arguments));
}

int __vfprintf_chk(FILE *file, int flag, const char *format, va_list arguments) {
    return vfprintf(file, format, arguments);
}

int __vsnprintf_chk(char *text, size_t most, int flag, size_t room, const char *format,
                    va_list arguments) {
    return vsnprintf(text, most, format, arguments);
}

void *__memcpy_chk(void *to, const void *from, size_t count, size_t room) {
    return memcpy(to, from, count);
}

void *__memset_chk(void *to, int byte, size_t count, size_t room) {
    return memset(to, byte, count);
}

char *__strcat_chk(char *to, const char *from, size_t room) {
    return strcat(to, from);
}

ssize_t __read_chk(int file, void *bytes, size_t count, size_t room) {
    return read(file, bytes, count);
}

long __fdelt_chk(long file) {
    return file / (8 * (long)sizeof(long));
}

void __longjmp_chk(jmp_buf place, int value) {
    longjmp(place, value);
}
/* NOLINTEND */
