wstring<=4 text
