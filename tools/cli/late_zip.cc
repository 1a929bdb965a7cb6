// libzip brings OpenSSL along, whose loading takes a fifth of a short command's time. Where the
// tool is linked with this file, that waits for the first zip archive.

#include <zip.h>

#include "tools/cli/late_library.h"

#define CALL_LATE(name, ...)                                                               \
  static auto* const own = dynsub::cli::load_late<decltype(name)>(DYNSUB_ZIP_NAME, #name); \
  return own(__VA_ARGS__)

zip_source_t* zip_source_buffer_create(const void* bytes, zip_uint64_t size, int owns,
                                       zip_error_t* error) {
  CALL_LATE(zip_source_buffer_create, bytes, size, owns, error);
}
void zip_source_free(zip_source_t* source) { CALL_LATE(zip_source_free, source); }

zip_t* zip_open_from_source(zip_source_t* source, int flags, zip_error_t* error) {
  CALL_LATE(zip_open_from_source, source, flags, error);
}
zip_int64_t zip_get_num_entries(zip_t* zip, zip_flags_t flags) {
  CALL_LATE(zip_get_num_entries, zip, flags);
}
const char* zip_get_name(zip_t* zip, zip_uint64_t index, zip_flags_t flags) {
  CALL_LATE(zip_get_name, zip, index, flags);
}
const char* zip_strerror(zip_t* zip) { CALL_LATE(zip_strerror, zip); }
void zip_discard(zip_t* zip) { CALL_LATE(zip_discard, zip); }

zip_file_t* zip_fopen_index(zip_t* zip, zip_uint64_t index, zip_flags_t flags) {
  CALL_LATE(zip_fopen_index, zip, index, flags);
}
zip_int64_t zip_fread(zip_file_t* file, void* out, zip_uint64_t most) {
  CALL_LATE(zip_fread, file, out, most);
}
int zip_fclose(zip_file_t* file) { CALL_LATE(zip_fclose, file); }
