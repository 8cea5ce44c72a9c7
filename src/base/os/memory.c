#include "base/os/extensions.h"

#include "base/os/memory.h"

#include <string.h>

const void *memory_find(const void *bytes, size_t count, const void *part, size_t part_count) {
#ifdef HAS_LINUX_CALLS
    return memmem(bytes, count, part, part_count);
#else
    for (size_t at = 0; at + part_count <= count; at++)
        if (memcmp((const char *)bytes + at, part, part_count) == 0)
            return (const char *)bytes + at;
    return nullptr;
#endif
}
