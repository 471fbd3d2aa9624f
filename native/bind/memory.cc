#include "bind/exports.h"
#include "bind/values.h"
#include "memory/ledger.h"

namespace spillway::bind {
namespace {

Napi::Value memoryReport(const Napi::CallbackInfo& info) {
  auto rows = Napi::Array::New(info.Env());
  for (const auto& [name, usage] : memory::report()) {
    Napi::Object row = fromCounts(info.Env(), {{"currentBytes", usage.currentBytes},
                                               {"peakBytes", usage.peakBytes},
                                               {"allocations", usage.allocations},
                                               {"frees", usage.frees}});
    row["name"] = name;
    rows[rows.Length()] = row;
  }
  return rows;
}

}  // namespace

void exportMemory(Napi::Object exports) { exportFunction(exports, "memoryReport", memoryReport); }

}  // namespace spillway::bind
