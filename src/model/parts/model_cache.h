/* Logs of what models were asked and what they gave, so that a sound which is rendered again, at
 * another gain, needs no synthesis. They are in one temporary file, of a bounded size. A log that
 * cannot be kept costs only time. Any thread may use the cache, and one at a time a log. */
#ifndef PHISM_MODEL_PARTS_MODEL_CACHE_H
#define PHISM_MODEL_PARTS_MODEL_CACHE_H

#include "model/model.h"

typedef struct ModelCache ModelCache;

typedef struct {
    int64_t most_bytes;
    double least_seconds_a_byte; /* what was made faster than this is made again, and not kept */
} CacheLimits;

extern const CacheLimits usual_cache_limits;

/* The file is made in `folder` when it is first needed. nullptr when memory runs out. */
ModelCache *model_cache_create(const char *folder, CacheLimits limits);
void model_cache_destroy(ModelCache *cache);

bool model_cache_is_empty(ModelCache *cache);

/* True, after reporting it, when a log could not be read back. `cache` may be nullptr. */
bool model_cache_report_failure(const ModelCache *cache, Report *report);

/* One model's log, as a stream of bytes that is either written or read. */
typedef struct CacheLog CacheLog;

/* The log of a model that had this setup, for reading. Failing that, and if `may_start`, a new one
 * for writing; else nullptr. */
CacheLog *cache_log_open(ModelCache *cache, const Setup *setup, bool may_start);

/* One that was written is kept now, if it is whole and worth its size. */
void cache_log_close(CacheLog *log);

bool cache_log_is_new(const CacheLog *log);

/* Adds to the time that it would take to make its contents again. */
void cache_log_add_cost(CacheLog *log, double seconds);

/* False once the log has been given up. */
bool cache_log_write(CacheLog *log, const void *bytes, size_t count);

bool cache_log_is_at_end(const CacheLog *log);
bool cache_log_read(CacheLog *log, void *bytes, size_t count);
void cache_log_rewind(CacheLog *log);

#endif
