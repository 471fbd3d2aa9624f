// Sorts of typed arrays, on the JavaScript thread or as a job. lib/core/boundary/arrays.ts
// describes the arguments.
#include "sort/arrays/arrays.h"

#include <cstring>
#include <list>
#include <vector>

#include "bind/exports.h"
#include "bind/memory.h"
#include "bind/task.h"
#include "memory/buffer.h"
#include "os/cpu.h"
#include "sort/arrays/kernels.h"

namespace spillway::bind {
namespace {

namespace arrays = sort::arrays;

void require(bool holds, Napi::Env env, const char* message) {
  if (!holds) throw Napi::TypeError::New(env, message);
}

bool holdsWords(std::span<char> bytes, size_t width) {
  return ((reinterpret_cast<uintptr_t>(bytes.data()) | bytes.size()) & (width - 1)) == 0;
}

arrays::Column toColumn(Napi::Value array, Napi::Value layout) {
  const uint64_t bits = toSize(layout);
  const arrays::Column column{toBytes(array), size_t{1} << (bits & 3),
                              static_cast<arrays::Family>(bits >> 2 & 3), (bits & 16) != 0};
  require(holdsWords(column.bytes, column.width), array.Env(), "The layout does not fit the array");
  return column;
}

// Read from plain arguments: a getter could detach an array whose bytes have been taken already.
struct Request {
  enum class Operation { kSort, kTopK, kArgsort };

  // From `first` on: operation, key, threads, output, then array and layout for each column.
  Request(const Napi::CallbackInfo& info, size_t first)
      : operation(toEnum<Operation>(info[first], {"sort", "topK", "argsort"})),
        key(fromHandle<memory::Account>(info[first + 1])),
        threads(std::max<size_t>(toSize(info[first + 2]), 1)),
        output(toOptional(info[first + 3], toBytes).value_or(std::span<char>())) {
    for (size_t i = first + 4; i < info.Length(); i += 2) {
      columns.push_back(toColumn(info[i], info[i + 1]));
    }
    require(!columns.empty() && fits(), info.Env(), "The lengths of the arrays do not agree");
  }

  bool fits() const {
    if (operation != Operation::kArgsort) {
      return holdsWords(output, columns[0].width) && output.size() <= columns[0].bytes.size();
    }
    const size_t rows = output.size() / sizeof(uint32_t);
    return holdsWords(output, sizeof(uint32_t)) && rows <= uint64_t{1} << 32 &&
           std::ranges::all_of(columns, [&](auto& column) { return column.length() == rows; });
  }

  void run(os::Cancellation& cancellation) const {
    const arrays::Workers workers{*key, cancellation, threads};
    if (operation == Operation::kSort) return arrays::sort(columns[0], workers);
    if (operation == Operation::kTopK) return arrays::topK(columns[0], output, workers);
    arrays::argsort(columns, arrays::viewAs<uint32_t>(output), workers);
  }

  const Operation operation;
  const std::shared_ptr<memory::Account> key;
  const size_t threads;
  const std::span<char> output;
  std::vector<arrays::Column> columns;
};

bool isShared(Napi::Value array) {
  napi_value buffer = nullptr;
  napi_get_typedarray_info(array.Env(), array, nullptr, nullptr, nullptr, &buffer, nullptr);
  return !Napi::Value(array.Env(), buffer).IsArrayBuffer();
}

// Works in place on memory that cannot be taken away: a pinned block or a SharedArrayBuffer. For
// any other column it has a copy, which JavaScript fills before the work and may read after it. The
// job waits for each of those, so that the copies are also freed on its thread.
class ArrayJob final : public Task {
 public:
  static constexpr napi_type_tag kTag = {0x7b3e51c90ad8462f, 0xc4902f6be1753da8};

  explicit ArrayJob(Request request) : request_(std::move(request)) {}

  size_t columns() const { return request_.columns.size(); }

  // Once for each column in turn, before the start.
  void secure(Napi::Value array, Napi::Value block) {
    std::span<char>& bytes = request_.columns[copies_.size()].bytes;
    memory::Buffer& copy = copies_.emplace_back(*request_.key);
    if (isShared(array)) return;
    if (!block.IsUndefined()) {
      const auto& region = fromHandle<memory::Region>(block);
      const std::span<char> whole = region->bytes();
      if (bytes.data() >= whole.data() &&
          bytes.data() + bytes.size() <= whole.data() + whole.size()) {
        pins_.emplace_back(region);
        return;
      }
    }
    copy.resize(bytes.size());
    copy.preferHugePages();
    bytes = copy.span();
  }

  // Copies a step from `offset` on, and returns the next offset unless that was the last step.
  std::optional<size_t> copy(size_t column, std::span<char> array, size_t offset, bool back) {
    constexpr size_t kStepBytes = 256 << 10;
    std::lock_guard lock(mutex_);
    if (column >= copies_.size()) return std::nullopt;
    const std::span<char> own = copies_[column].span();
    const size_t size = std::min(own.size(), array.size());
    if (offset >= size) return std::nullopt;
    const size_t count = std::min(size - offset, kStepBytes);
    std::memcpy(&(back ? array : own)[offset], &(back ? own : array)[offset], count);
    return offset + count;
  }

  void advance() {
    std::lock_guard lock(mutex_);
    stage_++;
    advanced_.notify_all();
  }

  void cleanUp() noexcept override {
    std::vector<memory::Buffer> copies;
    pins_.clear();
    std::lock_guard lock(mutex_);
    copies.swap(copies_);
  }

 private:
  void awaitStage(int stage) {
    std::unique_lock lock(mutex_);
    cancellation_.wait(advanced_, lock, [&] { return stage_ >= stage; });
  }

  MakeValue run() override {
    awaitStage(1);
    cancellation_.check();
    request_.run(cancellation_);
    emit("sorted");
    awaitStage(2);
    return nullptr;
  }

  Request request_;
  std::list<memory::Region::Pin> pins_;

  std::mutex mutex_;
  std::condition_variable advanced_;
  std::vector<memory::Buffer> copies_;
  int stage_ = 0;
};

Napi::Value sortShortArray(const Napi::CallbackInfo& info) {
  const arrays::Column column = toColumn(info[0], info[1]);
  require(column.bytes.size() <= arrays::kShortLength * column.width, info.Env(),
          "Expected a short array");
  arrays::sortShort(column);
  return {};
}

Napi::Value sortArrays(const Napi::CallbackInfo& info) {
  os::Cancellation cancellation;
  Request(info, 0).run(cancellation);
  return {};
}

// startArrayJob(listener, blocks, ...request)
Napi::Value startArrayJob(const Napi::CallbackInfo& info) {
  const Napi::Function listener = toFunction(info[0]);
  std::vector<Napi::Value> blocks;
  forEach(info[1], [&](Napi::Value block) { blocks.push_back(block); });
  // The listener lives as long as the thread, and so keeps its arrays from the collector.
  for (uint32_t i = 2; i < info.Length(); i++) listener[i] = info[i];

  const auto job = std::make_shared<ArrayJob>(Request(info, 2));
  blocks.resize(job->columns(), info.Env().Undefined());
  for (size_t i = 0; i < blocks.size(); i++) job->secure(info[6 + 2 * i], blocks[i]);
  const Napi::Value handle = toHandle(info.Env(), job);
  job->start(listener);
  return handle;
}

// copyArrayStep(job, column, array, offset, back)
Napi::Value copyArrayStep(const Napi::CallbackInfo& info) {
  const auto next = fromHandle<ArrayJob>(info[0])->copy(toSize(info[1]), toBytes(info[2]),
                                                        toSize(info[3]), toBool(info[4]));
  return next ? Napi::Number::New(info.Env(), static_cast<double>(*next)) : Napi::Value();
}

Napi::Value advanceArrayJob(const Napi::CallbackInfo& info) {
  fromHandle<ArrayJob>(info[0])->advance();
  return {};
}

Napi::Value cancelArrayJob(const Napi::CallbackInfo& info) {
  fromHandle<ArrayJob>(info[0])->cancel();
  return {};
}

Napi::Value sortsWithVectors(const Napi::CallbackInfo& info) {
  return Napi::Boolean::New(info.Env(), os::simd() != os::Simd::kPortable);
}

Napi::Value limitSortDepth(const Napi::CallbackInfo& info) {
  constexpr uint64_t kNone = std::numeric_limits<int>::max();
  arrays::limitDepth(
      static_cast<int>(std::min(toOptional(info[0], toSize).value_or(kNone), kNone)));
  return {};
}

}  // namespace

void exportArrays(Napi::Object exports) {
  exportFunction(exports, "sortShortArray", sortShortArray);
  exportFunction(exports, "sortArrays", sortArrays);
  exportFunction(exports, "startArrayJob", startArrayJob);
  exportFunction(exports, "copyArrayStep", copyArrayStep);
  exportFunction(exports, "advanceArrayJob", advanceArrayJob);
  exportFunction(exports, "cancelArrayJob", cancelArrayJob);
  exportFunction(exports, "sortsWithVectors", sortsWithVectors);
  exportFunction(exports, "limitSortDepth", limitSortDepth);
}

}  // namespace spillway::bind
