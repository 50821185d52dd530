
' The rest of this class is kmeans_xl's. Procedures named like xlwings' own take their place.

' Runs a Python statement. Afterwards Failure holds what went wrong, or "".
Public Sub RunStatement(ByVal statement As String)
    On Error GoTo Failed
    #If Mac Then
        ExecuteMac statement, CStr(GetConfig("INTERPRETER_MAC"))
    #Else
        ExecuteWindows False, statement, CStr(GetConfig("INTERPRETER_WIN"))
    #End If
    Exit Sub
Failed:
    Failure = "Excel could not start Python: " & Err.Description & vbNewLine & vbNewLine & _
        "Security software can forbid this. The kmeans-xl command does the same work on saved files."
End Sub

' Only the add-in's own sheet counts, never a workbook's sheet or a file in its folder.
Function GetConfig(configKey As String, Optional default As Variant = "", Optional source As String = "") As Variant
    Dim cell As Range
    GetConfig = default
    For Each cell In ThisWorkbook.Worksheets(1).Range("A1:A2").Cells
        If cell.Value = configKey Then GetConfig = cell.Offset(0, 1).Value
    Next cell
End Function

' The DLL keeps one server for each distinct command, so this one serves every workbook.
Function XLPyCommand()
    XLPyCommand = """" & GetConfig("INTERPRETER_WIN") & """ -E -P -B -c ""import xlwings; xlwings.serve('$(CLSID)')"""
End Function

Sub ShowError(FileName As String, Optional Message As String = "")
    Dim logged As String
    logged = ReadFile(FileName)
    ' A message box holds about 1,000 characters, and a traceback ends with its cause.
    Failure = Right$(logged, 800)
    If logged = "" Or InStr(logged, "Traceback") > 0 Then
        Failure = "Python stopped unexpectedly. Run kmeans-xl doctor in a terminal." & vbNewLine & vbNewLine & Failure
    End If
End Sub
