#include "tools/cli/store_flags.h"

#include <algorithm>

namespace dynsub::cli {

void add_store_flags(Command& command, StoreArguments& arguments, Styles styles) {
  command.positional("DIR", arguments.store, "The store");
  add_style_flags(command, arguments.style, styles);
  add_resource_flags(command, arguments.options);
}

void add_resource_flags(Command& command, StoreOptions& options) {
  const auto keep = [&options](const std::string& text) {
    constexpr std::uint64_t more_than_any_memory = std::uint64_t{1} << 40U;
    options.cache_bytes = std::min(parse_count("--cache-mb", text, 0), more_than_any_memory) << 20U;
  };
  command.value("--cache-mb", "N", keep, "Memory for cached similarities (default 256)");
  command.count("--threads", options.threads,
                "Threads for vectors and for a store (default: one for each core)", 0);
}

Flag add_compression_flag(Command& command, StoreOptions& options) {
  return command.flag(
      "--no-compression", [&options] { options.compress = false; },
      "Write table files uncompressed");
}

Store open_to_read(const StoreArguments& arguments) {
  Store store = Store::open_read_only(arguments.store, arguments.options);
  tell_of_recovery(store.recovery());
  return store;
}

}  // namespace dynsub::cli
