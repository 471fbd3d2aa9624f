#include "bind/exports.h"

namespace spillway::bind {

void exportRows(Napi::Object) {}

}  // namespace spillway::bind
