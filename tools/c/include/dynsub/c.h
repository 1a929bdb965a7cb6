#ifndef DYNSUB_C_H
#define DYNSUB_C_H

// dynsub for C99, and for any language that can call C. docs/c.md is the guide.
//
// Errors. A function that can fail returns NULL on success, and otherwise an error, which you free.
// It then sets a result that it would have allocated to NULL. No exception leaves the library.
//
// Ownership. What you pass in stays yours, and is not used after the call; the one exception is
// `dynsub_options.pulse`. What comes out through a pointer to a pointer is yours to free, with the
// function of its type, which also takes NULL. A result owns all that it points to, and may outlive
// its engine. Its texts end with a zero byte, which their size does not count.
//
// Threads. Any threads may share a store, except to close or free it. An engine in memory takes one
// thread at a time, or any number in `dynsub_engine_select` and `dynsub_engine_rerank` alone.
// Threads may share a problem, a batch or a result while none changes it. A callback runs on the
// thread of the call, must not call that engine or fork, and must return rather than jump or
// unwind.
//
// Growth. Structures may gain fields at their ends. One that you fill in starts with `struct_size`:
// set that to its `sizeof`, and the rest to zero, which always means the default. A field that has
// a `has_` flag counts only with that, and a value that is given without it is refused.

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/// Such as "0.2.0". It lasts as long as the library.
const char* dynsub_version(void);

/// UTF-8, or any bytes for `data` and a bookmark. An optional one is absent if `data` is NULL.
typedef struct dynsub_text {
  const char* data;
  size_t size;
} dynsub_text;

/// The text of a string literal, for use within a function of C.
#define DYNSUB_TEXT(literal) ((dynsub_text){"" literal, sizeof(literal) - 1})

typedef struct dynsub_texts {
  const dynsub_text* texts;
  size_t count;
} dynsub_texts;

void dynsub_texts_free(const dynsub_texts* texts);

// Errors

enum {
  DYNSUB_INVALID_PROBLEM = 1,    ///< A setting is out of range, or they do not go together.
  DYNSUB_INVALID_UPDATE = 2,     ///< Nothing of its batch was applied or logged.
  DYNSUB_DIFFERENT_PROBLEM = 3,  ///< The store was created for another.
  DYNSUB_NOT_A_STORE = 4,
  DYNSUB_NEWER_FORMAT = 5,
  DYNSUB_STORE_IN_USE = 6,
  DYNSUB_DAMAGED = 7,
  DYNSUB_IO = 8,           ///< The batch may or may not be in the log. Open the store again.
  DYNSUB_UNUSABLE = 9,     ///< It is closed, read-only, no store, or stopped by an earlier failure.
  DYNSUB_NO_HISTORY = 10,  ///< The feed does not reach back so far. Take a snapshot.
  DYNSUB_OUT_OF_MEMORY = 11,
  DYNSUB_INVALID_ARGUMENT = 12,  ///< A null, an impossible length, or a missing `has_` flag.
  DYNSUB_STOPPED = 13,           ///< By your callback.
  DYNSUB_INTERNAL = 14
};

typedef struct dynsub_error {
  int code;
  dynsub_text message;  ///< A sentence for people.
  size_t position;      ///< Of the refused update in its batch, or of the row; or else SIZE_MAX.
} dynsub_error;

void dynsub_error_free(const dynsub_error* error);

/// Is called often during long work. It stops that by returning anything but 0.
typedef struct dynsub_progress {
  int (*report)(void* context, dynsub_text stage, size_t done, size_t total);
  void* context;
} dynsub_progress;

// Problems

typedef struct dynsub_problem dynsub_problem;

const dynsub_error* dynsub_problem_new(dynsub_problem** problem);
void dynsub_problem_free(dynsub_problem* problem);
/// The names are the tool's flags, as in ("objective", "coverage") and ("k", "10").
const dynsub_error* dynsub_problem_set(dynsub_problem* problem, dynsub_text name,
                                       dynsub_text value);
/// Sets the "reference" points or the "query", from `count` rows of `dimensions` numbers.
const dynsub_error* dynsub_problem_set_points(dynsub_problem* problem, dynsub_text name,
                                              const float* numbers, size_t count,
                                              size_t dimensions);

// Elements

/// The fields are those of docs/guide.md.
typedef struct dynsub_element {
  size_t struct_size;
  dynsub_text id;
  dynsub_texts items;
  const double* item_weights;  ///< One for each item, or NULL if all are 1.
  const float* vector;
  size_t dimensions;
  double score;
  dynsub_text group;  ///< Optional.
  dynsub_texts ends;  ///< Two, or none.
  dynsub_texts tags;
  dynsub_text data;
  int64_t expires;
  double size;
  double weight;
  bool has_expires;
  bool has_size;
  bool has_weight;
  bool given;
} dynsub_element;

/// Only for one from `dynsub_engine_get`. If you pass on a copy of that, set its `struct_size`.
void dynsub_element_free(const dynsub_element* element);

enum { DYNSUB_FLOAT32 = 0, DYNSUB_FLOAT16 = 1, DYNSUB_INT8 = 2 };

/// Vectors in one array, a row after another.
typedef struct dynsub_rows {
  size_t struct_size;
  const void* numbers;
  size_t count;
  size_t dimensions;
  int type;
  // Each of these is NULL, or has an entry for each row. Without ids, row i has the id "i" in every
  // call, so a second insertion of such rows replaces the first.
  const dynsub_text* ids;
  const dynsub_text* groups;
  const dynsub_texts* tags;
  const double* scores;
  const double* sizes;
  const double* weights;
  const uint8_t* given;
  /// For sparse rows of floats, as in CSR: `count` + 1 positions in `numbers` and in `columns`.
  const size_t* starts;
  const uint32_t* columns;
} dynsub_rows;

// Batches. These copy their arguments. What the updates mean is checked when they are written.

typedef struct dynsub_batch dynsub_batch;

const dynsub_error* dynsub_batch_new(dynsub_batch** batch);
void dynsub_batch_free(dynsub_batch* batch);
const dynsub_error* dynsub_batch_clear(dynsub_batch* batch);
const dynsub_error* dynsub_batch_insert(dynsub_batch* batch, const dynsub_element* element);
const dynsub_error* dynsub_batch_insert_rows(dynsub_batch* batch, const dynsub_rows* rows);
/// With `detach`, the id also leaves the items of other elements.
const dynsub_error* dynsub_batch_erase(dynsub_batch* batch, dynsub_text id, bool detach);

enum {
  DYNSUB_VECTOR = 1,
  DYNSUB_SCORE = 2,
  DYNSUB_GROUP = 4,
  DYNSUB_ENDS = 8,
  DYNSUB_TAGS = 16,
  DYNSUB_DATA = 32,
  DYNSUB_EXPIRES = 64,
  DYNSUB_SIZE = 128,
  DYNSUB_WEIGHT = 256,
  DYNSUB_GIVEN = 512
};

/// In the live element of that id, takes out the items in `remove`, puts in those of `changes`, and
/// overwrites the `fields`, which are the bits above. One that `changes` lacks is cleared.
const dynsub_error* dynsub_batch_amend(dynsub_batch* batch, const dynsub_element* changes,
                                       unsigned fields, dynsub_texts remove);
/// `expires` may be NULL.
const dynsub_error* dynsub_batch_link(dynsub_batch* batch, dynsub_text from, dynsub_text to,
                                      double weight, const int64_t* expires, bool directed);
const dynsub_error* dynsub_batch_unlink(dynsub_batch* batch, dynsub_text from, dynsub_text to,
                                        bool directed);
const dynsub_error* dynsub_batch_expire(dynsub_batch* batch, int64_t time);
/// `k` is the size limit from now on, or NULL. With `replace`, the picks become those of `select`.
const dynsub_error* dynsub_batch_solve(dynsub_batch* batch, const size_t* k, bool replace);
const dynsub_error* dynsub_batch_define(dynsub_batch* batch, dynsub_text name,
                                        const dynsub_problem* problem);
const dynsub_error* dynsub_batch_drop(dynsub_batch* batch, dynsub_text name);

// Results

/// Which chosen element stands for each element.
typedef struct dynsub_assignments {
  size_t count;  ///< Of the elements. The next three have an entry for each, the oldest first.
  const dynsub_text* ids;
  const size_t* exemplars;  ///< A place in `chosen`, or SIZE_MAX if none stands for it.
  const float* similarities;
  dynsub_texts chosen;
  const size_t* counts;   ///< For each of those, how many it stands for,
  const double* weights;  ///< and the sum of their weights.
} dynsub_assignments;

/// Only for those from `dynsub_engine_assignments`.
void dynsub_assignments_free(const dynsub_assignments* assignments);

/// The fields are those of the tool's JSON. A figure that does not apply is NaN.
typedef struct dynsub_solution {
  uint64_t sequence;
  size_t elements;
  dynsub_texts ids;
  double value;
  double upper_bound;
  double guarantee;
  bool guarantee_is_expected;
  uint64_t queries;
  uint64_t changes;
  uint64_t digest;
  dynsub_text algorithm;
  dynsub_text shortfall;  ///< If fewer than k are chosen, why.
  double spent;
  double distance;
  double error;
  double probable_bound;
  double confidence;
  size_t samples;
  // Only a `select` fills in the rest.
  /// For each id, its row or its place in the batch. For an engine, that is its place among the
  /// elements that took part, the oldest first.
  const size_t* indices;
  const double* gains;  ///< For each id, what it adds to those before it.
  /// Never NULL. With `assign` it has the elements that took part, and otherwise its counts are 0.
  const dynsub_assignments* assignments;
  double value_of_everything;
  double random_value;
} dynsub_solution;

void dynsub_solution_free(const dynsub_solution* solution);

/// The best comes first.
typedef struct dynsub_ranking {
  size_t count;
  const dynsub_text* ids;  ///< NULL for rows that have none.
  const size_t* indices;   ///< Among the rows, or in `among`; or else NULL.
  const double* values;    ///< Gains or, from reranking, relevances.
} dynsub_ranking;

void dynsub_ranking_free(const dynsub_ranking* ranking);

// Engines. A store is an engine in a folder, so it takes all of these calls too.

typedef struct dynsub_engine dynsub_engine;

/// Choices that leave the results as they are. Any pointer to options may be NULL.
typedef struct dynsub_options {
  size_t struct_size;
  size_t threads;      ///< 0 is one for each core.
  size_t cache_bytes;  ///< For similarities. 0 is 256 MiB.
  bool strict;         ///< Refuse to insert a live id, or to delete or amend an absent one.
  // The rest are for a store.
  bool read_only;
  bool sync;  ///< Make each batch safe from power loss before its call returns.
  bool no_history;
  uint64_t checkpoint_every;
  /// For any long call, such as opening. Its context must last until the store is freed. A write
  /// that it stops is applied whole or not at all, and the bookmark tells which.
  dynsub_progress pulse;
} dynsub_options;

const dynsub_error* dynsub_engine_new(const dynsub_problem* problem, const dynsub_options* options,
                                      dynsub_engine** engine);
/// Closes a store, and ignores errors in that.
void dynsub_engine_free(dynsub_engine* engine);

/// Applies all the updates, or none if one is refused. If `progress` stops it, a store is as it
/// was, and an engine in memory keeps the updates that are done. A store saves the optional
/// `bookmark` in the same atomic write. `progress` and `sequence`, which gets the last number, may
/// be NULL.
const dynsub_error* dynsub_engine_write(dynsub_engine* engine, const dynsub_batch* batch,
                                        dynsub_text bookmark, const dynsub_progress* progress,
                                        uint64_t* sequence);

/// The numbers of updates and of live elements. Either pointer may be NULL. They are read one
/// after the other, so a write by another thread may come between.
const dynsub_error* dynsub_engine_count(const dynsub_engine* engine, uint64_t* updates,
                                        size_t* elements);
/// Gives NULL if no live element has the id.
const dynsub_error* dynsub_engine_get(const dynsub_engine* engine, dynsub_text id,
                                      const dynsub_element** element);
/// Their names.
const dynsub_error* dynsub_engine_selections(const dynsub_engine* engine,
                                             const dynsub_texts** names);

// In these five, `name` is optional and "main" by default, and so is `group`, for `each-group`.

const dynsub_error* dynsub_engine_solution(const dynsub_engine* engine, dynsub_text name,
                                           dynsub_text group, const dynsub_solution** solution);
/// The same, with the tightest upper bound that long work can prove.
const dynsub_error* dynsub_engine_certify(const dynsub_engine* engine, dynsub_text name,
                                          dynsub_text group, const dynsub_progress* progress,
                                          const dynsub_solution** solution);
/// The selection in greedy order.
const dynsub_error* dynsub_engine_ranking(const dynsub_engine* engine, dynsub_text name,
                                          dynsub_text group, const dynsub_progress* progress,
                                          const dynsub_ranking** ranking);
const dynsub_error* dynsub_engine_assignments(const dynsub_engine* engine, dynsub_text name,
                                              dynsub_text group, const dynsub_progress* progress,
                                              const dynsub_assignments** assignments);
/// One text, which says why the element is or is not chosen.
const dynsub_error* dynsub_engine_explain(const dynsub_engine* engine, dynsub_text name,
                                          dynsub_text id, const dynsub_texts** reason);

// Asking once

typedef struct dynsub_select_options {
  size_t struct_size;
  size_t threads;
  size_t cache_bytes;
  size_t memory_bytes;  ///< Work that needs more is refused at the start. 0 is no limit.
  double until;         ///< Stop at this share of the value of all the elements, unless it is 0.
  dynsub_texts among;   ///< If `has_among`, only these ids take part.
  dynsub_progress progress;
  bool has_among;
  bool assign;
  bool exact;
  bool certify;
  bool cheapest;
  bool try_random;
} dynsub_select_options;

/// It reads the rows where they are.
const dynsub_error* dynsub_select_rows(const dynsub_problem* problem, const dynsub_rows* rows,
                                       const dynsub_select_options* options,
                                       const dynsub_solution** solution);
/// The batch must have only insertions.
const dynsub_error* dynsub_select(const dynsub_problem* problem, const dynsub_batch* elements,
                                  const dynsub_select_options* options,
                                  const dynsub_solution** solution);
const dynsub_error* dynsub_engine_select(const dynsub_engine* engine, const dynsub_problem* problem,
                                         const dynsub_select_options* options,
                                         const dynsub_solution** solution);

/// See docs/reranking.md. These options cannot be NULL, since they have the query or the scores.
typedef struct dynsub_rerank_options {
  size_t struct_size;
  const float* query;
  size_t dimensions;
  const double* scores;
  size_t score_count;
  double diversity;  ///< From 0 to 1. It is 0.5 unless `has_diversity`.
  bool has_diversity;
  size_t candidates;
  // The rest are for an engine.
  dynsub_texts where;
  dynsub_texts where_not;
  dynsub_texts among;
  bool has_among;
} dynsub_rerank_options;

const dynsub_error* dynsub_rerank_rows(const dynsub_rows* rows, size_t k,
                                       const dynsub_rerank_options* options,
                                       const dynsub_ranking** ranking);
const dynsub_error* dynsub_engine_rerank(const dynsub_engine* engine, size_t k,
                                         const dynsub_rerank_options* options,
                                         const dynsub_ranking** ranking);

// Stores. Given an engine in memory, these fail with DYNSUB_UNUSABLE.

/// With a problem, it creates the store if the folder is missing or empty, and otherwise requires
/// the same problem. With NULL, the store must exist.
const dynsub_error* dynsub_store_open(dynsub_text folder, const dynsub_problem* problem,
                                      const dynsub_options* options, dynsub_engine** store);
/// Checkpoints, syncs and lets go of the folder. You still free the handle. If `pulse` stops the
/// checkpoint, the updates are safe and the store is closed all the same.
const dynsub_error* dynsub_store_close(dynsub_engine* store);
/// One text, which is empty if no batch has had a bookmark.
const dynsub_error* dynsub_store_bookmark(const dynsub_engine* store,
                                          const dynsub_texts** bookmark);
/// Brings a read-only store up to date.
const dynsub_error* dynsub_store_refresh(dynsub_engine* store);
// docs/operating.md has these five.
const dynsub_error* dynsub_store_sync(dynsub_engine* store);
const dynsub_error* dynsub_store_checkpoint(dynsub_engine* store);
const dynsub_error* dynsub_store_purge(dynsub_engine* store);
const dynsub_error* dynsub_store_verify(const dynsub_engine* store);
/// `at` is NULL, or the update after which the copy is to end.
const dynsub_error* dynsub_store_backup(const dynsub_engine* store, dynsub_text folder,
                                        const uint64_t* at);

// The feed of changes. See docs/following.md.

typedef struct dynsub_feed_options {
  size_t struct_size;
  dynsub_text name;  ///< Optional: only this selection.
  uint64_t epoch;    ///< If `has_epoch`, any other in the store is DYNSUB_NO_HISTORY.
  size_t limit;      ///< Stop at the end of the update that gives so many entries, unless it is 0.
  bool has_epoch;
  bool synced;  ///< Stop at the last update that is safe from power loss.
} dynsub_feed_options;

typedef struct dynsub_feed_entry {
  uint64_t sequence;
  dynsub_text name;
  dynsub_text group;  ///< Optional.
  dynsub_texts entered;
  dynsub_texts left;
} dynsub_feed_entry;

typedef struct dynsub_feed {
  const dynsub_feed_entry* const* entries;
  size_t count;
  uint64_t sequence;  ///< It is complete up to this update, so go on from here.
  uint64_t synced;
  uint64_t epoch;
  bool follows_break;
} dynsub_feed;

void dynsub_feed_free(const dynsub_feed* feed);

/// Where a reader starts: entries in which all the picks enter.
const dynsub_error* dynsub_store_snapshot(const dynsub_engine* store,
                                          const dynsub_feed_options* options,
                                          const dynsub_feed** feed);
const dynsub_error* dynsub_store_changes(const dynsub_engine* store, uint64_t since,
                                         const dynsub_feed_options* options,
                                         const dynsub_feed** feed);

#ifdef __cplusplus
}
#endif

#endif
