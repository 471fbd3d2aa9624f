#include "sort/batch.h"

#include <algorithm>

namespace spillway::sort {

void Batch::start(size_t recordBytes) {
  entriesEnd_ = reinterpret_cast<Entry*>(buffer_.data()) + buffer_.size() / sizeof(Entry);
  keysStart_ = keysEnd_ = recordBytes;
  count_ = storedBytes_ = 0;
  bare_ = false;
}

void Batch::sort(const os::Cancellation& cancellation) {
  const std::span<Entry> entries(entriesEnd_ - count_, count_);
  std::ranges::reverse(entries);
  sortEntries(entries, entries.data() - count_, buffer_.data(), cancellation);
}

void Batch::writeTo(RunWriter& writer, bool unique, uint64_t mostRows) const {
  // Two steps of prefetching, since the key has to arrive to tell where its payload lies.
  constexpr size_t kStep = 12;
  const char* const base = buffer_.data();
  const Entry* entries = entriesEnd_ - count_;
  for (size_t i = 0; i < count_ && writer.rows() < mostRows; i++) {
    if (i + 2 * kStep < count_) {
      const Entry& far = entries[i + 2 * kStep];
      __builtin_prefetch(base + far.keyOffset - (bare_ ? 0 : sizeof(PayloadPlace)));
      __builtin_prefetch(base + far.keyOffset + far.keySize);
      const std::string_view payload = recordOf(entries[i + kStep]).payload;
      __builtin_prefetch(payload.data());
      __builtin_prefetch(payload.data() + payload.size() / 2);
      __builtin_prefetch(payload.data() + payload.size());
    }
    if (unique && i > 0 && entries[i].key(base) == entries[i - 1].key(base)) continue;
    writer.add(recordOf(entries[i]));
  }
}

}  // namespace spillway::sort
