// The calls that only a store has.

#include "tools/c/arguments.h"
#include "tools/c/results.h"

using namespace dynsub;
using namespace dynsub::c;

namespace {

std::filesystem::path path_of(dynsub_text folder) {
  const std::string_view text = view_of(folder, "the folder");
  if (text.empty() || text.find('\0') != text.npos)
    refuse_argument("the folder's name", "is empty, or has a zero byte");
  return text;
}

Store open_store(const std::filesystem::path& folder, const Problem* problem,
                 const dynsub_options& given) {
  StoreOptions own{.sync = given.sync,
                   .strict = given.strict,
                   .checkpoint_every = given.checkpoint_every,
                   .keep_history = !given.no_history,
                   .threads = given.threads};
  if (given.cache_bytes > 0) own.cache_bytes = given.cache_bytes;
  if (const StageProgress report = progress_of(&given.pulse))
    own.pulse = [report] { report("working", 0, 0); };
  if (problem == nullptr)
    return given.read_only ? Store::open_read_only(folder, own) : Store::open_existing(folder, own);
  return given.read_only ? Store::open_read_only(folder, *problem, own)
                         : Store::open(folder, *problem, own);
}

FeedOptions feed_options_of(const dynsub_feed_options* options) {
  const dynsub_feed_options given = or_defaults(options);
  FeedOptions own{
      .name = optional_of(given.name, "the name"), .synced = given.synced, .limit = given.limit};
  own.epoch = flagged(given.has_epoch, given.epoch, "epoch");
  return own;
}

}  // namespace

const dynsub_error* dynsub_store_open(dynsub_text folder, const dynsub_problem* problem,
                                      const dynsub_options* options, dynsub_engine** store) {
  return attempt_into(store, [&] {
    return std::make_unique<dynsub_engine>(
        dynsub_engine{open_store(path_of(folder), problem, or_defaults(options))});
  });
}

const dynsub_error* dynsub_store_close(dynsub_engine* store) {
  return attempt([&] { store_of(store).close(); });
}

const dynsub_error* dynsub_store_bookmark(const dynsub_engine* store,
                                          const dynsub_texts** bookmark) {
  return attempt_into(bookmark, [&] { return to_c(std::vector{store_of(store).bookmark()}); });
}

const dynsub_error* dynsub_store_refresh(dynsub_engine* store) {
  return attempt([&] { store_of(store).refresh(); });
}

const dynsub_error* dynsub_store_sync(dynsub_engine* store) {
  return attempt([&] { store_of(store).sync(); });
}

const dynsub_error* dynsub_store_checkpoint(dynsub_engine* store) {
  return attempt([&] { store_of(store).checkpoint(); });
}

const dynsub_error* dynsub_store_purge(dynsub_engine* store) {
  return attempt([&] { store_of(store).purge(); });
}

const dynsub_error* dynsub_store_verify(const dynsub_engine* store) {
  return attempt([&] { store_of(store).verify(); });
}

const dynsub_error* dynsub_store_backup(const dynsub_engine* store, dynsub_text folder,
                                        const uint64_t* at) {
  return attempt([&] {
    store_of(store).backup(path_of(folder),
                           {.at = at == nullptr ? std::nullopt : std::optional(*at)});
  });
}

const dynsub_error* dynsub_store_snapshot(const dynsub_engine* store,
                                          const dynsub_feed_options* options,
                                          const dynsub_feed** feed) {
  return attempt_into(feed,
                      [&] { return to_c(store_of(store).snapshot(feed_options_of(options))); });
}

const dynsub_error* dynsub_store_changes(const dynsub_engine* store, uint64_t since,
                                         const dynsub_feed_options* options,
                                         const dynsub_feed** feed) {
  return attempt_into(
      feed, [&] { return to_c(store_of(store).changes(since, feed_options_of(options))); });
}
