// Reads the objects that lib/core/boundary/ describes.
#pragma once

#include <napi.h>

#include "sort/plan.h"

namespace spillway::bind {

// Without `fold`, only a locale ignores case.
sort::KeySpec toKeySpec(Napi::Value value, const sort::FoldTable* fold);
text::Dialect toDialect(Napi::Value value);
sort::Settings toSettings(Napi::Value value);
sort::Plan toPlan(Napi::Value value, memory::Account& account);

}  // namespace spillway::bind
