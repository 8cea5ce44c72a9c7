/* Which calls beyond POSIX.1-2008 the system has. A source file of this folder includes this before
 * any other header. -DPHISM_PLAIN_POSIX takes every fallback, as an unknown system does. */
#ifndef PHISM_BASE_OS_EXTENSIONS_H
#define PHISM_BASE_OS_EXTENSIONS_H

#if defined(__linux__) && !defined(PHISM_PLAIN_POSIX)
#define _GNU_SOURCE /* NOLINT: the C library asks for this reserved name */
#define HAS_LINUX_CALLS
#endif

#endif
