#include "model/parts/model_cache.h"

#include "base/scratch_file.h"

#include <errno.h>
#include <pthread.h>
#include <search.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* A byte takes up to a nanosecond to write and to read back. */
const CacheLimits usual_cache_limits = {INT64_C(2) << 30, 2.5e-9};

/* A log goes to the file in pages. Even a short one costs as much as a few kilobytes. */
enum { PAGE_BYTES = 32 * 1024, OVERHEAD_BYTES = 8 * 1024 };

typedef struct {
    Setup setup;
    size_t size;
    ARRAY(off_t) pages;
} Entry;

struct ModelCache {
    double least_seconds_a_byte;
    atomic_int cause;     /* the errno of a failed read */
    pthread_mutex_t lock; /* over what follows */
    void *entries;        /* a tree of tsearch */
    bool has_tried_file;
    int file;
    int64_t size, most_bytes;
    ARRAY(off_t) free_pages;
    off_t spare; /* in a page that the ends of logs share */
    size_t spare_bytes;
    char folder[];
};

struct CacheLog {
    ModelCache *cache;
    Entry *source; /* nullptr in a new one */
    Entry own;
    bool is_given_up;
    double cost_seconds;
    size_t position;
    unsigned char page[];
};

ModelCache *model_cache_create(const char *folder, CacheLimits limits) {
    size_t size = strlen(folder) + 1;
    ModelCache *cache = malloc(sizeof *cache + size);
    if (!cache)
        return nullptr;
    *cache = (ModelCache){limits.least_seconds_a_byte, .lock = PTHREAD_MUTEX_INITIALIZER,
                          .file = -1, .most_bytes = limits.most_bytes};
    memcpy(cache->folder, folder, size);
    return cache;
}

#define ORDER_OF(a, b) (((a) > (b)) - ((a) < (b)))

static int by_setup(const void *first, const void *second) {
    const Setup *a = &((const Entry *)first)->setup, *b = &((const Entry *)second)->setup;
    return a->key != b->key           ? ORDER_OF(a->key, b->key)
           : a->is_side != b->is_side ? ORDER_OF(a->is_side, b->is_side)
           : a->rate != b->rate       ? ORDER_OF(a->rate, b->rate)
           : a->channels != b->channels
               ? ORDER_OF(a->channels, b->channels)
               : ORDER_OF((uintptr_t)a->instrument, (uintptr_t)b->instrument);
}

static void entry_destroy(void *entry) {
    free(((Entry *)entry)->pages.items);
    free(entry);
}

void model_cache_destroy(ModelCache *cache) {
    if (!cache)
        return;
    while (cache->entries) {
        Entry *root = *(Entry **)cache->entries;
        tdelete(root, &cache->entries, by_setup);
        entry_destroy(root);
    }
    if (cache->file >= 0)
        close(cache->file);
    free(cache->free_pages.items);
    free(cache);
}

bool model_cache_is_empty(ModelCache *cache) {
    pthread_mutex_lock(&cache->lock);
    bool is_empty = !cache->entries;
    pthread_mutex_unlock(&cache->lock);
    return is_empty;
}

bool model_cache_report_failure(const ModelCache *cache, Report *report) {
    bool has_failed = cache && cache->cause;
    if (has_failed)
        report_system(report, cache->cause, "cannot read a temporary file in %s", cache->folder);
    return has_failed;
}

/* It leaves most of the disk to the files that were asked for. */
static void open_file(ModelCache *cache) {
    struct statvfs disk;
    struct rlimit limit;
    cache->has_tried_file = true;
    cache->file = scratch_file_open(text_of(cache->folder));
    uint64_t room = 0;
    if (cache->file >= 0 && fstatvfs(cache->file, &disk) == 0 &&
        getrlimit(RLIMIT_FSIZE, &limit) == 0) {
        room = (uint64_t)disk.f_bavail * disk.f_frsize / 4;
        room = limit.rlim_cur < room ? limit.rlim_cur : room;
    }
    if (room < (uint64_t)cache->most_bytes)
        cache->most_bytes = (int64_t)room;
}

/* Pages stay aligned, which lets the system hold each in one piece. */
static off_t take_page(ModelCache *cache) {
    if (cache->free_pages.count > 0)
        return cache->free_pages.items[--cache->free_pages.count];
    if (cache->size + PAGE_BYTES > cache->most_bytes)
        return -1;
    cache->size += PAGE_BYTES;
    return cache->size - PAGE_BYTES;
}

static off_t take_part_of_page(ModelCache *cache, size_t count) {
    if (cache->spare_bytes == 0 || count > cache->spare_bytes) {
        off_t page = take_page(cache);
        if (page < 0)
            return -1;
        cache->spare = page;
        cache->spare_bytes = PAGE_BYTES;
    }
    cache->spare += (off_t)count;
    cache->spare_bytes -= count;
    return cache->spare - (off_t)count;
}

/* Where up to a page may be written, or -1. */
static off_t take_room(ModelCache *cache, size_t count) {
    pthread_mutex_lock(&cache->lock);
    if (!cache->has_tried_file)
        open_file(cache);
    off_t offset = count == PAGE_BYTES ? take_page(cache) : take_part_of_page(cache, count);
    pthread_mutex_unlock(&cache->lock);
    return offset;
}

static CacheLog *log_create(ModelCache *cache, Entry *source, const Setup *setup) {
    CacheLog *log = malloc(sizeof *log + PAGE_BYTES);
    if (log)
        *log = (CacheLog){cache, source, {*setup}};
    return log;
}

CacheLog *cache_log_open(ModelCache *cache, const Setup *setup, bool may_start) {
    pthread_mutex_lock(&cache->lock);
    Entry *const *found = tfind(&(Entry){*setup}, &cache->entries, by_setup);
    CacheLog *log =
        found || may_start ? log_create(cache, found ? *found : nullptr, setup) : nullptr;
    pthread_mutex_unlock(&cache->lock);
    return log;
}

/* A log is of use only when whole, so in a full file one makes way for the others. Its end shares a
 * page, which is therefore not freed. */
static void give_pages_back(const CacheLog *log) {
    pthread_mutex_lock(&log->cache->lock);
    for (size_t i = 0; i < log->own.size / PAGE_BYTES; i++)
        if (!ARRAY_PUSH(log->cache->free_pages, log->own.pages.items[i]))
            break;
    pthread_mutex_unlock(&log->cache->lock);
}

static bool write_page(CacheLog *log) {
    if (log->is_given_up)
        return false;
    ModelCache *cache = log->cache;
    size_t count = log->position - log->own.size;
    bool is_worth_it =
        log->cost_seconds >= cache->least_seconds_a_byte * (double)(log->position + OVERHEAD_BYTES);
    off_t offset = is_worth_it ? take_room(cache, count) : -1;
    if (offset < 0)
        give_pages_back(log);
    log->own.size = log->position;
    log->is_given_up = offset < 0 || !ARRAY_PUSH(log->own.pages, offset) ||
                       !scratch_file_write(cache->file, log->page, count, offset);
    return !log->is_given_up;
}

/* True when the cache has taken the log's pages. */
static bool keep(const CacheLog *log) {
    Entry *entry = malloc(sizeof *entry);
    if (!entry)
        return false;
    *entry = log->own;
    pthread_mutex_lock(&log->cache->lock);
    Entry *const *place = tsearch(entry, &log->cache->entries, by_setup);
    bool is_kept = place && *place == entry;
    pthread_mutex_unlock(&log->cache->lock);
    if (!is_kept)
        free(entry);
    return is_kept;
}

void cache_log_close(CacheLog *log) {
    if (!log)
        return;
    if (!log->source && (!write_page(log) || !keep(log)))
        free(log->own.pages.items);
    free(log);
}

bool cache_log_is_new(const CacheLog *log) {
    return !log->source;
}

void cache_log_add_cost(CacheLog *log, double seconds) {
    log->cost_seconds += seconds;
}

bool cache_log_write(CacheLog *log, const void *bytes, size_t count) {
    for (size_t done = 0, part; done < count && !log->is_given_up; done += part) {
        size_t at = log->position % PAGE_BYTES;
        part = smaller(count - done, PAGE_BYTES - at);
        memcpy(log->page + at, (const char *)bytes + done, part);
        log->position += part;
        if (at + part == PAGE_BYTES)
            write_page(log);
    }
    return !log->is_given_up;
}

bool cache_log_is_at_end(const CacheLog *log) {
    return log->position == log->source->size;
}

bool cache_log_read(CacheLog *log, void *bytes, size_t count) {
    const Entry *source = log->source;
    for (size_t done = 0, part; done < count; done += part) {
        size_t at = log->position % PAGE_BYTES;
        if (at == 0 && !scratch_file_read(log->cache->file, log->page,
                                          smaller(source->size - log->position, PAGE_BYTES),
                                          source->pages.items[log->position / PAGE_BYTES])) {
            log->cache->cause = errno;
            return false;
        }
        part = smaller(count - done, PAGE_BYTES - at);
        memcpy((char *)bytes + done, log->page + at, part);
        log->position += part;
    }
    return true;
}

void cache_log_rewind(CacheLog *log) {
    log->position = 0;
}
