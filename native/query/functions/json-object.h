// For JSON_OBJECTAGG.
#pragma once

#include "query/data/batch.h"

namespace spillway::query {

// The object of some members, `"name": value`, between which are commas. As in MySQL, shorter names
// come first, and a name that is repeated has its last value.
Text objectOfMembers(Text members, Arena& arena);

}  // namespace spillway::query
