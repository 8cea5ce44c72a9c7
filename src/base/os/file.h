/* Calls on files that POSIX.1-2008 lacks. Each sets errno when it fails, and a descriptor that it
 * opens is closed on exec. */
#ifndef PHISM_BASE_OS_FILE_H
#define PHISM_BASE_OS_FILE_H

/* Opens for writing a file in the folder that has no name, and so leaves nothing behind even after
 * SIGKILL. Gives -1 where the system or the file system has no such files. */
int file_open_unnamed(const char *folder);

/* Gives a name to a file from file_open_unnamed. Fails with EEXIST if the name is taken. */
bool file_give_name(int file, const char *path);

/* As mkstemp. */
int file_open_unique(char *pattern);

/* A path that opens what the descriptor has open. */
typedef struct {
    char text[32];
} DescriptorPath;

DescriptorPath descriptor_path(int file);

/* True when the file can be read or has ended within that time. With a file of -1, it only waits.
 * A signal ends the wait. */
bool file_wait_readable(int file, double seconds);

#endif
