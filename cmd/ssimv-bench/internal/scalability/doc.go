// Package scalability measures how the time, memory, recall and accuracy of a fit
// change with the number of rows, views and iterations, on synthetic data.
package scalability
