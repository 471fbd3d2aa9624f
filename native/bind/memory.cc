#include "bind/memory.h"

#include <bit>

#include "bind/exports.h"
#include "os/faults.h"

namespace spillway::bind {
namespace {

using memory::Account;
using memory::Region;

Napi::Object fromReport(Napi::Env env, const memory::KeyReport& report) {
  const memory::Usage& usage = report.usage;
  Napi::Object stats = fromCounts(env, {{"currentBytes", usage.bytes.current()},
                                        {"peakBytes", usage.bytes.peak},
                                        {"lowBytes", usage.bytes.low},
                                        {"currentCount", usage.count.current()},
                                        {"peakCount", usage.count.peak},
                                        {"lowCount", usage.count.low},
                                        {"allocations", usage.count.added},
                                        {"frees", usage.count.removed},
                                        {"allocatedBytes", usage.bytes.added},
                                        {"freedBytes", usage.bytes.removed},
                                        {"overheadBytes", usage.overheadBytes},
                                        {"leaks", usage.leaks},
                                        {"leakedBytes", usage.leakedBytes}});
  if (report.limit != memory::kUnlimited) stats["limit"] = static_cast<double>(report.limit);
  if (report.owner) stats["threadId"] = *report.owner;
  return stats;
}

memory::Key& keyOf(Napi::Value handle) { return fromHandle<Account>(handle)->key(); }

Napi::Value openKey(const Napi::CallbackInfo& info) {
  memory::Key& key = memory::keyNamed(toString(info[0]));
  return toHandle(info.Env(), std::make_shared<Account>(key, toSize(info[1])));
}

Napi::Value setKeyLimit(const Napi::CallbackInfo& info) {
  memory::setLimit(keyOf(info[0]), toOptional(info[1], toSize).value_or(memory::kUnlimited));
  return {};
}

Napi::Value resetKeyMarks(const Napi::CallbackInfo& info) {
  memory::resetMarks(keyOf(info[0]));
  return {};
}

Napi::Value keyStats(const Napi::CallbackInfo& info) {
  return fromReport(info.Env(), memory::report(keyOf(info[0])));
}

Napi::Value keyAvailable(const Napi::CallbackInfo& info) {
  return Napi::Number::New(info.Env(),
                           static_cast<double>(fromHandle<Account>(info[0])->available()));
}

Napi::Value memoryReport(const Napi::CallbackInfo& info) {
  auto rows = Napi::Array::New(info.Env());
  for (const memory::KeyReport& report : memory::report(toBool(info[0]))) {
    Napi::Object row = fromReport(info.Env(), report);
    row["name"] = report.name;
    rows[rows.Length()] = row;
  }
  return rows;
}

Napi::Value memoryLeaks(const Napi::CallbackInfo& info) {
  auto rows = Napi::Array::New(info.Env());
  for (const memory::Leak& leak : memory::leaks()) {
    Napi::Object row = fromCounts(info.Env(), {{"count", leak.count}, {"bytes", leak.bytes}});
    row["key"] = leak.key;
    row["stack"] = leak.origin;
    rows[rows.Length()] = row;
  }
  return rows;
}

// V8 counts an external buffer's length as pressure by itself, so it is not told a second time.
Napi::Value fromRegion(Napi::Env env, const std::shared_ptr<Region>& region) {
  using Owner = std::shared_ptr<Region>;
  auto owner = std::make_unique<Owner>(region);
  const auto finalize = [](napi_env, void*, void* held) {
    std::unique_ptr<Owner>{static_cast<Owner*>(held)};
  };
  napi_value buffer;
  const napi_status status =
      os::faulted(os::Call::kExternalBuffer)
          ? napi_no_external_buffers_allowed
          : napi_create_external_arraybuffer(env, region->bytes().data(), region->bytes().size(),
                                             finalize, owner.get(), &buffer);
  // On any other failure, Node may have called the finalizer already.
  if (status != napi_no_external_buffers_allowed) owner.release();
  if (status != napi_ok) region->free();
  if (status == napi_no_external_buffers_allowed) {
    throw Error(Code::kUnsupported,
                "This runtime refuses external ArrayBuffers, as Electron does, so blocks and "
                "containers cannot be used. Sorting files still works");
  }
  if (status != napi_ok) throw Napi::Error::New(env);
  auto block = Napi::Object::New(env);
  block["handle"] = toHandle(env, region);
  block["buffer"] = Napi::Value(env, buffer);
  return block;
}

Region& liveRegion(Napi::Value handle) {
  Region& region = *fromHandle<Region>(handle);
  if (region.freed()) throw Napi::TypeError::New(handle.Env(), "The block has been freed");
  return region;
}

// allocateBlock(key, bytes, alignment, pages, origin)
Napi::Value allocateBlock(const Napi::CallbackInfo& info) {
  Region::Request request{toSize(info[1]), std::bit_ceil(std::max<size_t>(toSize(info[2]), 16)),
                          toEnum<Region::Pages>(info[3], {"any", "normal", "huge", "prefer-huge"}),
                          toString(info[4])};
  return fromRegion(info.Env(), Region::allocate(fromHandle<Account>(info[0]), std::move(request)));
}

// mapBlock(key, path, offset, bytes, shared, origin)
Napi::Value mapBlock(const Napi::CallbackInfo& info) {
  const auto& account = fromHandle<Account>(info[0]);
  const Region::Window window{toSize(info[2]), toSize(info[3]), toBool(info[4])};
  const os::File file = os::File::open(toString(info[1]), window.shared);
  // A page beyond the end of the file would raise SIGBUS.
  if (window.offset + window.bytes > file.info().size) {
    throw Error(Code::kInputChanged, file.name() + " ends before the window does");
  }
  return fromRegion(info.Env(), Region::map(account, file, window, toString(info[5])));
}

Napi::Value resizeBlock(const Napi::CallbackInfo& info) {
  return fromRegion(info.Env(), liveRegion(info[0]).resize(toSize(info[1])));
}

Napi::Value freeBlock(const Napi::CallbackInfo& info) {
  fromHandle<Region>(info[0])->free();
  return {};
}

Napi::Value describeBlock(const Napi::CallbackInfo& info) {
  const Napi::Env env = info.Env();
  const Region& region = liveRegion(info[0]);
  const auto address = [&](const char* at) {
    return Napi::BigInt::New(env, uint64_t{reinterpret_cast<uintptr_t>(at)});
  };
  static constexpr const char* kPageTypes[] = {"normal", "transparent-huge", "huge", "file"};
  const os::Mapping* mapping = region.mapping();
  Napi::Object block = fromCounts(env, {{"usableSize", region.usableBytes()}});
  block["address"] = address(region.bytes().data());
  block["pageType"] = kPageTypes[mapping ? static_cast<int>(mapping->type()) : 0];
  if (mapping) {
    Napi::Object range = fromCounts(env, {{"byteLength", mapping->size()}});
    range["address"] = address(mapping->data());
    block["mapping"] = range;
  }
  return block;
}

Napi::Value detachBuffer(const Napi::CallbackInfo& info) {
  napi_detach_arraybuffer(info.Env(), info[0]);
  return {};
}

}  // namespace

void exportMemory(Napi::Object exports) {
  exportFunction(exports, "openKey", openKey);
  exportFunction(exports, "setKeyLimit", setKeyLimit);
  exportFunction(exports, "resetKeyMarks", resetKeyMarks);
  exportFunction(exports, "keyStats", keyStats);
  exportFunction(exports, "keyAvailable", keyAvailable);
  exportFunction(exports, "memoryReport", memoryReport);
  exportFunction(exports, "memoryLeaks", memoryLeaks);
  exportFunction(exports, "allocateBlock", allocateBlock);
  exportFunction(exports, "mapBlock", mapBlock);
  exportFunction(exports, "resizeBlock", resizeBlock);
  exportFunction(exports, "freeBlock", freeBlock);
  exportFunction(exports, "describeBlock", describeBlock);
  exportFunction(exports, "detachBuffer", detachBuffer);
}

}  // namespace spillway::bind
