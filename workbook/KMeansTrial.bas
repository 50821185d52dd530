Attribute VB_Name = "KMeansTrial"
' The first half of the self-test: a known table and formulas in a new workbook.
' kmeans_xl/excel/self_test.py runs the button's route on that table and adds its own steps.
Option Explicit
Option Private Module

Public Sub RunSelfTest()
    Dim scratch As Worksheet, amounts As Variant, i As Long
    Set scratch = Workbooks.Add().Worksheets(1)
    ' By hand: clusters 2, 2, 1, 1, 1, 3 with centres 11, 1.5 and 30, and a sum of squares of 2.5.
    amounts = Array(1, 2, 10, 11, 12, 30)
    scratch.Range("A1:B1").Value = Array("Name", "Amount")
    For i = 0 To 5
        scratch.Cells(i + 2, 1).Value = "Item " & Chr$(65 + i)
        scratch.Cells(i + 2, 2).Value = amounts(i)
    Next i
    scratch.Range("D1:F1").Value = Array("Step", "Result", "Detail")
    scratch.Range("D2:E2").Value = Array("The add-in's macros run", "OK")
    scratch.Range("D3:E3").Value = Array("Python starts and reaches Excel", "No answer yet")
    scratch.Columns(4).ColumnWidth = 40
    #If Mac Then
    #Else
        TryFormula scratch.Range("D4"), "KMEANS", "SUM(KMEANS(A1:B7,3))=10"
        TryFormula scratch.Range("D5"), "KMEANS_CENTROIDS", "INDEX(KMEANS_CENTROIDS(A1:B7,3),2,2)=11"
        TryFormula scratch.Range("D6"), "KMEANS_TABLE", "ROUND(INDEX(KMEANS_TABLE(A1:B7,3,""inertia""),2,2),6)=2.5"
        TryFormula scratch.Range("D7"), "KMEANS_ELBOW", "ROUND(VLOOKUP(3,KMEANS_ELBOW(A1:B7,3),2,FALSE),6)=2.5"
        TryFormula scratch.Range("D8"), "KMEANS_BEST_K", "KMEANS_BEST_K(A1:B7,2)=2"
        TryFormula scratch.Range("D9"), "KMEANS_PREDICT", "SUM(KMEANS_PREDICT(A1:B3,A1:B7,3))=4"
        TryFormula scratch.Range("D10"), "KMEANS_NOTES", "ISNUMBER(FIND(""k must"",INDEX(KMEANS_NOTES(A1:B7,0),1,1)))"
        scratch.Range("F4").Formula = "=IF(E4=""OK"","""",INDEX(KMEANS_NOTES(A1:B7,3),1,1))"
        scratch.Calculate
    #End If
    Launch "self_test", PlaceNumbers(scratch.Range("A1:B7")) & TextNumbers(ThisWorkbook.Path)
End Sub

#If Mac Then
#Else
Private Sub TryFormula(ByVal stepCell As Range, ByVal functionName As String, ByVal claim As String)
    stepCell.Value = "Worksheet function " & functionName
    stepCell.Offset(0, 1).Formula = "=IF(IFERROR(" & claim & ",FALSE),""OK"",""FAILED"")"
End Sub
#End If
