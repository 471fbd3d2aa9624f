#include "bind/exports.h"

namespace spillway::bind {

void exportArrays(Napi::Object) {}

}  // namespace spillway::bind
