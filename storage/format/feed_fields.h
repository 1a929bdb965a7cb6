#pragma once

#include <span>

#include "records.capnp.h"
#include "storage/format/feed_parts.h"

namespace dynsub::storage {

void write_moves(std::span<const engine::Move> moves, schema::Moves::Builder out);
[[nodiscard]] std::vector<engine::Move> read_moves(schema::Moves::Reader in);

void write_feed_head(const FeedHead& head, schema::FeedHead::Builder out);
[[nodiscard]] FeedHead read_feed_head(schema::FeedHead::Reader in);

void write_summary(const Summary& summary, schema::Summary::Builder out);
[[nodiscard]] Summary read_summary(schema::Summary::Reader in);

}  // namespace dynsub::storage
