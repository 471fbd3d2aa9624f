// The handles through which JavaScript holds a key and a block.
#pragma once

#include <napi.h>

#include "bind/values.h"
#include "memory/region.h"

namespace spillway::bind {

// A key's handle is the account of one JavaScript thread with that key.
template <>
inline constexpr napi_type_tag kTypeTag<memory::Account> = {0x2c7e9b5410d3a6f8, 0xb1470e6dc92f385a};

template <>
inline constexpr napi_type_tag kTypeTag<memory::Region> = {0x83d1f60a4e7b29c5, 0x6f09a2c8d5314be7};

}  // namespace spillway::bind
