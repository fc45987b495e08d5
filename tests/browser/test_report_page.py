import io

import docx
import openpyxl
from playwright.sync_api import expect


def test_renamed_groups_and_a_title_reach_the_paragraph_the_table_and_the_report(visit):
    visitor = visit()
    visitor.clicks("Liver disease (PBC)")
    visitor.sees("Comparing")
    visitor.pops_up("Rename the groups")
    visitor.types("Name for “died”", "Alive")
    visitor.sees("Two groups would both be called 'Alive'")
    expect(visitor.page.get_by_label("Name for “died”")).to_have_value("died")
    visitor.types("Name for “died”", "*Deceased*")
    visitor.page.keyboard.press("Escape")
    visitor.goes_to("Report")
    visitor.types("Title", "Survival in PBC")
    visitor.sees("in the group “*Deceased*”")
    expect(visitor.main).not_to_contain_text("exploratory")

    visitor.clicks("Table 1", "tab")
    [table] = docx.Document(io.BytesIO(visitor.downloads("Table 1 for Word"))).tables
    assert table.cell(0, 1).text.startswith("*Deceased* (n = ")
    workbook = openpyxl.load_workbook(io.BytesIO(visitor.downloads("Excel")))
    assert workbook["Summary"]["A1"].value == "Survival in PBC" and "Table 1" in workbook.sheetnames
    visitor.clicks("Flow diagram", "tab")
    visitor.sees("Subjects read")
