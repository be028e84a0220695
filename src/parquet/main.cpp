// slpforge-parquet FILE prints a Parquet file as CSV. `slpforge import` calls it.
#include <arrow/api.h>
#include <arrow/compute/cast.h>
#include <arrow/csv/writer.h>
#include <arrow/io/file.h>
#include <parquet/arrow/reader.h>
#include <unistd.h>

#include <exception>
#include <iostream>
#include <memory>
#include <string>

namespace {

/// Times with a zone become UTC, which needs no table of zones. The row numbers that pandas stores are left
/// out.
arrow::Result<std::shared_ptr<arrow::RecordBatch>> made_plain(const arrow::RecordBatch& batch) {
  arrow::FieldVector fields;
  arrow::ArrayVector columns;
  for (int index = 0; index < batch.num_columns(); ++index) {
    std::shared_ptr<arrow::Array> column = batch.column(index);
    std::string name = batch.column_name(index);
    if (name.starts_with("__index_level_")) {
      if (arrow::is_integer(column->type_id())) continue;
      if (column->type_id() == arrow::Type::TIMESTAMP) name = "timestamp";
    }
    if (column->type_id() == arrow::Type::DICTIONARY) {
      ARROW_ASSIGN_OR_RAISE(
          column, arrow::compute::Cast(
                      *column, static_cast<const arrow::DictionaryType&>(*column->type()).value_type()));
    }
    if (column->type_id() == arrow::Type::TIMESTAMP) {
      const bool has_zone = !static_cast<const arrow::TimestampType&>(*column->type()).timezone().empty();
      ARROW_ASSIGN_OR_RAISE(
          column,
          arrow::compute::Cast(*column, arrow::timestamp(arrow::TimeUnit::SECOND, has_zone ? "UTC" : ""),
                               arrow::compute::CastOptions::Unsafe()));
    }
    fields.push_back(arrow::field(name, column->type()));
    columns.push_back(column);
  }
  return arrow::RecordBatch::Make(arrow::schema(fields), batch.num_rows(), columns);
}

arrow::Status print_as_csv(const char* path) {
  ARROW_ASSIGN_OR_RAISE(const auto file, arrow::io::ReadableFile::Open(path));
  ARROW_ASSIGN_OR_RAISE(const auto reader, parquet::arrow::OpenFile(file, arrow::default_memory_pool()));
  ARROW_ASSIGN_OR_RAISE(const auto batches, reader->GetRecordBatchReader());
  ARROW_ASSIGN_OR_RAISE(const auto output, arrow::io::FileOutputStream::Open(STDOUT_FILENO));
  ARROW_RETURN_NOT_OK(output->Write("sep=,"));
  arrow::csv::WriteOptions options = arrow::csv::WriteOptions::Defaults();
  for (const arrow::Result<std::shared_ptr<arrow::RecordBatch>>& batch : *batches) {
    ARROW_RETURN_NOT_OK(batch.status());
    ARROW_ASSIGN_OR_RAISE(const auto plain, made_plain(**batch));
    ARROW_RETURN_NOT_OK(arrow::csv::WriteCSV(*plain, options, output.get()));
    options.include_header = false;
  }
  return output->Close();
}

}  // namespace

int main(int count, char** arguments) {
  try {
    const arrow::Status status =
        count == 2 ? print_as_csv(arguments[1]) : arrow::Status::Invalid("Usage: slpforge-parquet FILE");
    if (status.ok()) return 0;
    std::cerr << status.message().substr(0, 1000) << '\n';
  } catch (const std::exception& error) {
    std::cerr << std::string(error.what()).substr(0, 1000) << '\n';
  }
  return 2;
}
