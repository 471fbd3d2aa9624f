// Gathers the entries of an index, which come in order, into leaves.
#pragma once

#include "query/index/index.h"

namespace spillway::query {

// The parts of an index's entries: those of its key, then the row's number.
memory::Vector<KeyPart> entryParts(const Index& index, memory::Account& account);

class LeafWriter {
 public:
  LeafWriter(Index& index, std::shared_ptr<Store> store, memory::Account& account);

  // Copies the entry. Throws DuplicateKey.
  void add(Key entry);

  // Takes over a whole leaf of an earlier version.
  void share(const Index& from, size_t leaf);

  // Says which leaf the next entries replace, so that a full one is split in the middle.
  void replace(const Segment& leaf);

  void flush();

 private:
  Index& index_;
  const memory::Vector<KeyPart> parts_;
  Arena arena_;
  memory::Vector<Value> held_;
  size_t mostRows_;
  size_t mostBytes_;
};

}  // namespace spillway::query
