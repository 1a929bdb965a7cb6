@0xc7c2604807ed92dd;
# The records of a store. docs/storage-format.md says where each one lives.
# Users' text is Data, because Text cannot hold a zero byte.

using Cxx = import "/capnp/c++.capnp";
$Cxx.namespace("dynsub::storage::schema");

# The fields after the items have the names of engine/base/fields.h.
struct Element {
  id @0 :Data;
  itemNames @1 :Data;             # One after another.
  itemLengths @2 :List(UInt32);
  itemWeights @3 :List(Float64);  # Absent if all are 1.
  vector @4 :List(Float32);
  score @5 :Float64;
  group @6 :Data;                 # Absent is not the same as empty.
  ends @7 :List(Data);
  hasExpires @8 :Bool;
  expires @9 :Int64;
  data @10 :Data;

  # From format 2 on.
  hasSize @11 :Bool;
  size @12 :Float64;
  given @13 :Bool;

  # From format 4 on.
  hasWeight @14 :Bool;
  weight @15 :Float64;
  tags @16 :List(Data);
}

struct Amend {
  element @0 :Element;  # The id, the items to add, and the new values.
  named @1 :UInt32;     # A bit for each field that it names, in the order of engine/base/fields.h.
  remove @2 :List(Data);
}

struct Edge {
  ends @0 :Data;  # One after the other.
  firstLength @1 :UInt32;
  directed @2 :Bool;
  hasExpires @3 :Bool;
  expires @4 :Int64;
  weight @5 :Float64 = 1;
}

struct Define {
  name @0 :Data;
  problem @1 :Problem;
}

struct Update {
  union {
    insert @0 :Element;
    erase @1 :Data;
    expire @2 :Int64;
    solve @3 :Bool;  # Whether it replaces a selection that is as good.
    # From format 4 on.
    detach @5 :Data;
    amend @6 :Amend;
    link @7 :Edge;
    unlink @8 :Edge;
    define @9 :Define;
    drop @10 :Data;
  }
  k @4 :UInt32;  # Of a solve, or 0. From format 2 on.
}

# A reader may overlook these, so they need no new format.
struct ReplayMark {
  beganAfter @0 :UInt64;
  updates @1 :UInt64;
  hash @2 :UInt64;
  firstHash @3 :UInt64;
}

struct Batch {
  updates @0 :List(Update);
  bookmark @1 :Data;  # Absent leaves the bookmark as it was.
  replayMark @2 :ReplayMark;
}

struct LiveElement {
  element @0 :Element;
  singleton @1 :Float64;
  # 0 if that is the number in its key. A reader may overlook it, so it needs no new format.
  identity @2 :UInt64;

  # From format 4 on.
  isMadeByLinks @3 :Bool;
  ties @4 :Data;                # A byte for each item: 1 for a link, 2 for one that expires.
  linkTimes @5 :List(Int64);    # Of those that expire.
  delta @6 :Delta;              # If so, the items and the fields are only those that changed.
}

struct Delta {
  previous @0 :UInt64;          # The checkpoint that wrote the element's record before this, or 0.
  named @1 :UInt32;             # As in an amendment.
  size @2 :UInt32;              # The number of items now.
  positions @3 :List(UInt32);   # Of the items.
}

# The same records for elements that are just an id and items of weight 1. Cap'n Proto reads a
# struct that lacks its last fields as if they had their defaults, so these are only for writing,
# and are no new format. They save 72 bytes on an element, and 8 on an update.

struct PlainElement {
  id @0 :Data;
  itemNames @1 :Data;
  itemLengths @2 :List(UInt32);
}

struct PlainUpdate {
  union {
    insert @0 :PlainElement;
    erase @1 :Data;
  }
}

struct PlainBatch {
  updates @0 :List(PlainUpdate);
  bookmark @1 :Data;
  replayMark @2 :ReplayMark;
}

struct PlainLiveElement {
  element @0 :PlainElement;
  singleton @1 :Float64;
}

struct Chunk {
  words @0 :List(UInt64);
}

struct Problem {
  format @0 :UInt32;
  settings @1 :List(Setting);
  reference @2 :List(List(Float32));
  query @3 :List(List(Float32));
  referenceOfTerms @4 :List(List(List(Float32)));  # For a sum, each term's own.

  struct Setting {
    name @0 :Text;
    value @1 :Data;
  }
}

struct Move {
  sequence @0 :UInt64;
  name @1 :Data;
  group @2 :Data;  # Absent is not the same as empty.
  entered @3 :List(Data);
  left @4 :List(Data);
  event @5 :Event;

  enum Event {
    none @0;
    defined @1;
    definedByGroups @2;
    dropped @3;
  }
}

struct Moves {
  previous @0 :UInt64;  # The number in the key of the record before, or where the feed begins.
  moves @1 :List(Move);
}

struct FeedHead {
  since @0 :UInt64;
  epoch @1 :UInt64;
  lastBreak @2 :UInt64;
  lastMoves @3 :UInt64;
  untilPicks @4 :UInt64;
  changes @5 :UInt64;
  solves @6 :UInt64;
  checkpoints @7 :UInt64;
}

struct Summary {
  elements @0 :UInt64;
  lacksCertificate @1 :Bool;
  selections @2 :List(Selection);

  struct Selection {
    name @0 :Data;
    regime @1 :Data;
    figures @2 :List(UInt64);  # In the order of storage/format/feed_fields.cc.
  }
}

struct Checkpoint {
  sequence @0 :UInt64;
  historyHash @1 :UInt64;
  queries @2 :UInt64;
  changes @3 :UInt64;
  absentDeletions @4 :UInt64;
  streams @5 :UInt64;
  draws @6 :UInt64;
  dimensions @7 :UInt64;

  revision @8 :UInt32;
  rebuilt @9 :Bool;
  historyFrom @10 :UInt64;
  bookmark @11 :Data;
  tallies @12 :List(Tally);  # Of elements, levels, buckets and buffers.
  oldest @13 :UInt64;         # No element has a lower sequence number.
  k @14 :UInt32;  # The size limit that a solve has set, or 0. From format 2 on.
  replayMarks @15 :List(ReplayMark);
  firstEdit @16 :UInt64;  # The first update of a kind that came with format 4, or 0.
  definitions @17 :Tally;  # Of the records of selections. Absent if there are none.
  # A reader may overlook these two, and a writer may leave them out, so they need no new format.
  feed @18 :FeedHead;
  summary @19 :Summary;

  struct Tally {
    count @0 :UInt64;
    hash @1 :UInt64;
  }
}
